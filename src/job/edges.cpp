#include "shardscan/edges.hpp"
#include "job/edge_input.hpp"
#include "job/jobs.hpp"

namespace shardscan {

Clustering cluster_edge_table(MPI_Comm communicator, const EdgeTable& table,
                              const Options& options) {
  return result_of_call(communicator, resources_of(options), [&](const Call& call) {
    EdgeInput input(call, table, options.reading);
    return run_cluster(call, input, options);
  });
}

Clustering cluster_edges(MPI_Comm communicator, std::span<const Edge> edges,
                         const Options& options) {
  Options plain = options;
  plain.reading = {};
  return cluster_edge_table(communicator, {edges}, plain);
}

}  // namespace shardscan
