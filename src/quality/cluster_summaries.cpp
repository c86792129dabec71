#include "quality/cluster_summaries.hpp"

#include "comm/common_keys.hpp"
#include "graph/neighbour_batches.hpp"
#include "quality/exact_sum.hpp"

namespace shardscan {
namespace {

struct Tally {
  u32 size = 0, cores = 0;
  u64 inner_arcs = 0, arcs = 0;
  Level epsilon = 0;

  Tally& operator+=(const Tally& more) {
    size += more.size;
    cores += more.cores;
    inner_arcs += more.inner_arcs;
    arcs += more.arcs;
    epsilon = std::max(epsilon, more.epsilon);
    return *this;
  }
};

}  // namespace

Array<ClusterSummary> summarise_clusters(Comm& comm, const ShardedGraph& graph,
                                         const Assignment& assignment, u64 cluster_count,
                                         std::span<const Level> epsilons) {
  const Team& team = comm.team();
  const Array<Vertex>& clusters = assignment.clusters;
  const Partition owners = Partition::even(comm, cluster_count);
  Array<Tally> tallies(owners.count());
  const Array<Vertex> members =
      team.select(clusters.size(), [&](size_t at) { return clusters[at] != kNoVertex; });
  for_neighbour_batches(comm, graph.shard, clusters, members, [&](const NeighbourBatch& batch) {
    const auto cluster_at = [&](size_t at) { return clusters[batch.vertices[at]]; };
    const auto tally_at = [&](Vertex at) {
      const u64 inner = std::ranges::count(batch.values.neighbours(at), cluster_at(at));
      return Tally{1, assignment.roles[batch.vertices[at]] == Role::core ? 1U : 0U, inner,
                   batch.values.degree(at), epsilons.empty() ? 0 : epsilons[batch.vertices[at]]};
    };
    add_by_key(comm, owners, batch.vertices.size(), cluster_at, tally_at, tallies);
  });
  return team.tabulate<ClusterSummary>(tallies.size(), [&](size_t at) {
    const auto [size, cores, inner_arcs, arcs, epsilon] = tallies[at];
    const u64 outer = arcs - inner_arcs;
    return ClusterSummary{owners.first() + at,
                          size,
                          cores,
                          size - cores,
                          inner_arcs / 2,
                          outer,
                          ratio(outer, std::min(arcs, 2 * graph.edges - arcs)),
                          to_double(epsilon)};
  });
}

}  // namespace shardscan
