#include "index/edge_levels.hpp"
#include "comm/renumbering.hpp"
#include "comm/sample_sort.hpp"
#include "graph/neighbours.hpp"

namespace shardscan {

EdgeLevels list_edge_levels(Comm& comm, const SimilarityIndex& index) {
  const Team& team = comm.team();
  const Shard& shard = index.graph.shard;
  const Adjacency& lists = shard.lists;
  Array<Keyed> edges;
  {
    const NeighbourValues<Vertex> ordinals(comm, shard.partition, lists,
                                           [&](Vertex v) { return shard.ordinals[v]; });
    PerThread<Array<Keyed>> found(team);
    lists.for_vertices(team, [&](Vertex vertex, int thread) {
      for (u64 arc = lists.offsets[vertex]; arc < lists.offsets[vertex + 1]; ++arc) {
        const Vertex own = shard.ordinals[vertex], other = ordinals.at(arc);
        // Each end lists half of its edges, which keeps the ranks' shares even.
        if ((own < other) == ((own ^ other) % 2 == 1)) {
          found[thread].push_back({rounded_down(index.measure, index.levels[arc]),
                                   pack(std::min(own, other), std::max(own, other))});
        }
      }
    });
    drain(team, found, edges);
  }
  edges = sample_sort(comm, edges);

  const Renumbering place_of(
      team, index.graph.vertices(), team.tabulate<Vertex>(2 * edges.size(), [&](size_t at) {
        return at % 2 == 0 ? high_half(edges[at / 2].key) : low_half(edges[at / 2].key);
      }));
  team.for_each(edges.size(), [&](size_t at) {
    edges[at].key = pack(place_of(high_half(edges[at].key)), place_of(low_half(edges[at].key)));
  });
  const Array<u64> named = place_of.values_numbered(team, 0, place_of.count());
  return {std::move(edges),
          fetch_names(comm, index.graph.names,
                      team.tabulate<Vertex>(named.size(), [&](size_t at) { return named[at]; }))};
}

}  // namespace shardscan
