#include "base/cancellation.hpp"
#include "job/cluster.hpp"
#include "shardscan/shardscan.hpp"

namespace shardscan {
namespace {

template <class Source>
Clustering run(MPI_Comm communicator, const Source& source, const Options& options) {
  Comm comm(communicator, options.resources);
  const Cancellation cancellation(options.resources.cancel_requested);
  std::shared_ptr<const Clustering::Data> data;
  comm.together(
      [&] { data = std::make_shared<Clustering::Data>(run_cluster_job(comm, source, options)); });
  return Clustering(std::move(data));
}

}  // namespace

Clustering::Clustering(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

size_t Clustering::size() const { return data_->result.table.size(); }

std::string Clustering::name(size_t row) const { return data_->result.names.own[row]; }

std::int64_t Clustering::cluster(size_t row) const {
  const Vertex cluster = data_->result.table.clusters[row];
  return cluster == kNoVertex ? -1 : std::int64_t{cluster};
}

Role Clustering::role(size_t row) const { return data_->result.table.roles[row]; }

std::vector<std::int64_t> Clustering::also_in(size_t row) const {
  std::vector<std::int64_t> clusters;
  for (const u64 entry : data_->result.table.also_in_rows(row, row + 1))
    clusters.push_back(low_half(entry));
  return clusters;
}

const Statistics& Clustering::statistics() const { return data_->statistics; }

Clustering cluster_files(MPI_Comm communicator, const std::vector<std::string>& inputs,
                         const Options& options) {
  return run(communicator, inputs, options);
}

Clustering cluster_edges(MPI_Comm communicator, std::span<const Edge> edges,
                         const Options& options) {
  return run(communicator, edges, options);
}

std::string_view version() { return SHARDSCAN_VERSION; }

}  // namespace shardscan
