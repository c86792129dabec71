#include "job/ledger.hpp"

#include "base/machine.hpp"
#include "comm/structured.hpp"
#include "scan/table.hpp"

namespace shardscan {

template <class Archive>
void serialize(Archive& archive, Statistics::Rank& rank, unsigned /*version*/) {
  archive& rank.vertices& rank.arcs& rank.evaluations& rank.bytes_sent& rank.peak_rss_bytes& rank
      .threads& rank.kernel;
}

Ledger::Ledger(Comm& comm, const Kernels& kernels) : comm_(comm) {
  own_.threads = comm.team().size();
  own_.kernel = kernels.name;
}

void Ledger::book(double Statistics::Seconds::*stage) {
  comm_.agree();
  statistics.seconds.*stage += lap_.lap();
}

void Ledger::describe(const Graph& graph) {
  statistics.vertices = graph.vertices();
  statistics.edges = graph.edges;
  own_.vertices = graph.shard.lists.vertices();
  own_.arcs = graph.shard.lists.arcs();
}

void Ledger::stop_counting_traffic() {
  own_.bytes_sent += comm_.traffic().bytes_sent - traffic_before_.bytes_sent;
  statistics.rounds += comm_.traffic().rounds - traffic_before_.rounds;
}

Statistics Ledger::close() const {
  Statistics all = statistics;
  all.seconds.total = total_.seconds();
  using Seconds = Statistics::Seconds;
  for (const Seconds& other : comm_.gather(all.seconds)) {
    for (const auto stage :
         {&Seconds::read, &Seconds::order, &Seconds::cluster, &Seconds::write, &Seconds::total,
          &Seconds::index, &Seconds::choose, &Seconds::checkpoint}) {
      all.seconds.*stage = std::max(all.seconds.*stage, other.*stage);
    }
  }
  if (all.seconds.cluster > 0) all.seconds.cluster += all.seconds.index + all.seconds.choose;
  for (const Effort& part : comm_.gather(effort)) {
    all.pivots += part.pivots;
    all.bridges += part.bridges;
    all.intersections += part.intersections;
    all.signature_tests += part.signature_tests;
    all.shared += part.shared;
    all.cut_edges += part.cut_arcs;
  }
  all.cut_edges /= 2;
  Statistics::Rank own = own_;
  own.evaluations = effort.intersections + effort.signature_tests + effort.shared;
  own.peak_rss_bytes = peak_rss_bytes();
  all.ranks = gather_structured(comm_, own);
  for (const Statistics::Rank& rank : all.ranks) all.bytes_sent += rank.bytes_sent;
  return all;
}

void describe_clustering(Comm& comm, const Query& query, std::span<const Role> roles,
                         std::span<const Vertex> clusters, u64 cluster_count,
                         Statistics& statistics) {
  statistics.epsilon = format_epsilon(query.epsilon);
  statistics.mu = query.mu;
  statistics.similarity = name_of(query.measure);
  statistics.clusters = cluster_count;
  std::tie(statistics.cores, statistics.borders, statistics.hubs, statistics.outliers) =
      std::tuple_cat(count_roles(comm, roles));
  const Array<u32> sizes = cluster_sizes(comm, clusters, cluster_count);
  statistics.largest_cluster =
      comm.max(sizes.empty() ? 0 : *std::max_element(sizes.begin(), sizes.end()));
}

}  // namespace shardscan
