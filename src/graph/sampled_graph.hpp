#pragma once

#include "base/prefetch.hpp"
#include "comm/global_values.hpp"
#include "graph/sharding.hpp"

// What the partitioner works on. It never reads more than a few neighbours of a vertex, and all its
// choices go by vertex numbers, so that no rank or thread count changes them.
namespace shardscan {

inline constexpr u32 kMostSampledArcs = 32;

/// Lists of which only the first few arcs count. It does not own them.
class SampledLists {
 public:
  SampledLists() = default;
  SampledLists(const Adjacency& lists, u32 samples)
      : offsets_(lists.offsets), targets_(lists.targets.data()), samples_(samples) {}

  [[nodiscard]] Vertex vertices() const { return static_cast<Vertex>(offsets_.size() - 1); }
  [[nodiscard]] u64 full_degree(Vertex vertex) const {
    return offsets_[vertex + 1] - offsets_[vertex];
  }
  [[nodiscard]] u32 degree(Vertex vertex) const {
    return static_cast<u32>(std::min<u64>(full_degree(vertex), samples_));
  }
  [[nodiscard]] std::span<const Vertex> neighbours(Vertex vertex) const {
    return {targets_ + offsets_[vertex], degree(vertex)};
  }

 private:
  std::span<const u64> offsets_;
  const Vertex* targets_ = nullptr;
  u32 samples_ = 0;
};

/// A graph, or one whose vertices stand for groups of another's, with an even sample of each
/// vertex's arcs. A target comes up as often as its share of the arcs.
struct SampledGraph {
  /// What a group stands for.
  struct Group {
    /// The cost of its vertices, and about how many arcs of the original graph leave it.
    u64 weight, volume;
  };

  Partition partition;
  SampledLists lists;
  /// Both are empty for the original graph, whose shard has the lists.
  Array<Group> groups;
  Adjacency own_lists;
  /// Over all ranks.
  u64 arcs = 0, weight = 0;

  [[nodiscard]] Vertex number_of(Vertex vertex) const { return partition.first() + vertex; }
  [[nodiscard]] u64 weight_of(Vertex vertex) const {
    return groups.empty() ? lists.full_degree(vertex) + kVertexCost : groups[vertex].weight;
  }
  /// How many arcs of the original graph each of its sampled ones stands for.
  [[nodiscard]] u64 arc_share(Vertex vertex) const {
    const u64 sampled = lists.degree(vertex);
    const u64 volume = groups.empty() ? lists.full_degree(vertex) : groups[vertex].volume;
    return volume <= sampled ? 1 : (volume + sampled / 2) / std::max<u64>(sampled, 1);
  }
};

/// Moves an even sample of each of the sorted lists to its front, which spares a copy of the graph.
/// The result refers to `lists`.
SampledGraph sample_in_place(Comm& comm, const Partition& partition, Adjacency& lists,
                             Array<SampledGraph::Group> groups, u32 samples);
/// Puts the lists back as they were.
void undo_sampling(const Team& team, const Partition& partition, Adjacency& lists, u32 samples);

/// About `count` of the values of all ranks' vertices, drawn by weight, ascending.
Array<u64> draw_by_weight(Comm& comm, const SampledGraph& graph, u64 count, const Vertex* values);

/// Calls visit(vertex, the values at its targets) on all threads, for the vertices vertex_at(index)
/// with an index below `count`.
template <class T, class VertexAt, class Visit>
void for_values_at_targets(Comm& comm, const SampledGraph& graph, const GlobalValues<T>& values,
                           size_t count, const VertexAt& vertex_at, const Visit& visit) {
  const SampledLists& lists = graph.lists;
  const Team& team = comm.team();
  const size_t grain = team.grain(count, 64, 1024);
  if (values.is_replicated()) {
    const T* const all = values.all();
    return team.for_ranges(count, grain, [&](size_t begin, size_t end, int) {
      // The values of one group of vertices are fetched while those of the last are used.
      constexpr size_t kGroup = 8;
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
