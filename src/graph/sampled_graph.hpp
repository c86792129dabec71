#pragma once

#include "base/prefetch.hpp"
#include "comm/global_values.hpp"
#include "graph/adjacency.hpp"

// What the partitioner works on. It never reads more than a few neighbours of a vertex, and all its
// choices go by vertex numbers, so that no rank or thread count changes them.
namespace shardscan {

inline constexpr u32 kMostSampledArcs = 32;

/// A graph, or one whose vertices stand for groups of another's, with an even sample of each
/// vertex's arcs. A target comes up as often as its share of the arcs.
struct SampledGraph {
  Partition partition;
  Adjacency lists;
  /// By local index: the cost of what each vertex stands for.
  Array<u64> weights;
  /// By local index: about how many arcs of the original graph leave it.
  Array<u64> volumes;
  /// Over all ranks.
  u64 arcs = 0, weight = 0;

  [[nodiscard]] Vertex number_of(Vertex vertex) const { return partition.first() + vertex; }
  /// How many of those arcs each of its sampled ones stands for.
  [[nodiscard]] u64 arc_share(Vertex vertex) const {
    const u64 sampled = lists.degree(vertex);
    return volumes[vertex] <= sampled ? 1
                                      : (volumes[vertex] + sampled / 2) / std::max<u64>(sampled, 1);
  }
};

/// Keeps at most `samples` arcs of each of the sorted lists.
SampledGraph sample_graph(Comm& comm, const Partition& partition, const Adjacency& lists,
                          Array<u64> weights, Array<u64> volumes, u32 samples);

/// About `count` of the values of all ranks' vertices, drawn by weight, ascending.
Array<u64> draw_by_weight(Comm& comm, const SampledGraph& graph, u64 count, const Vertex* values);

/// Calls visit(vertex, the values at its targets) on all threads, for the vertices vertex_at(index)
/// with an index below `count`.
template <class T, class VertexAt, class Visit>
void for_values_at_targets(Comm& comm, const SampledGraph& graph, const GlobalValues<T>& values,
                           size_t count, const VertexAt& vertex_at, const Visit& visit) {
  const Adjacency& lists = graph.lists;
  const Team& team = comm.team();
  const size_t grain = team.grain(count, 64, 1024);
  if (values.is_replicated()) {
    const T* const all = values.all();
    return team.for_ranges(count, grain, [&](size_t begin, size_t end, int) {
      // The values of one group of vertices are fetched while those of the last are used.
      constexpr size_t kGroup = 4;
      std::array<std::array<T, kMostSampledArcs>, kGroup> found;
      for (size_t from = begin; from < end; from += kGroup) {
        const size_t stop = std::min(end, from + kGroup);
        for (size_t at = from; at < stop; ++at) {
          prefetch(lists.neighbours(vertex_at(std::min(at + 3 * kGroup, count - 1))).data());
          for (const Vertex target : lists.neighbours(vertex_at(std::min(at + kGroup, count - 1))))
            prefetch(all + target);
          std::ranges::transform(lists.neighbours(vertex_at(at)), found[at - from].begin(),
                                 [all](Vertex target) { return all[target]; });
        }
        for (size_t at = from; at < stop; ++at)
          visit(vertex_at(at), std::span(found[at - from]).first(lists.degree(vertex_at(at))));
      }
    });
  }
  Array<u64> starts = team.tabulate<u64>(
      count + 1, [&](size_t at) { return at < count ? lists.degree(vertex_at(at)) : 0; });
  Array<Vertex> targets(team.exclusive_scan(starts));
  team.for_each(count, [&](size_t at) {
    std::ranges::copy(lists.neighbours(vertex_at(at)), targets.data() + starts[at]);
  });
  Array<T> found(targets.size());
  values.look_up(comm, targets, found.data());
  team.for_ranges(count, grain, [&](size_t begin, size_t end, int) {
    for (size_t at = begin; at < end; ++at)
      visit(vertex_at(at), found.slice(starts[at], starts[at + 1]));
  });
}

}  // namespace shardscan
