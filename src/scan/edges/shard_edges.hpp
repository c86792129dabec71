#pragma once

#include "graph/graph.hpp"
#include "scan/edges/arc_set.hpp"
#include "scan/edges/edge_batch.hpp"

// Every step of the map and reduce stages is a pass over a set of edges, in flat batches. Choosing
// the edges that matter then needs no branch, and the cache misses of one overlap those of the
// next.
namespace shardscan {

/// Some edges of a shard. Each is kept at just one of its two arcs, so it is decided once.
struct EdgeSet {
  EdgeSet() = default;
  explicit EdgeSet(u64 arcs) : inner(arcs), cut(arcs) {}

  /// Those within the rank, and those to other ranks.
  ArcSet inner, cut;
};

/// A shard, with what it takes to go from a set of its arcs to their ends. It does not change.
struct ShardEdges {
  /// An item of an exchange is this many words of a set.
  static constexpr size_t kItemWords = 32;

  const Partition& owners;
  const Adjacency& lists;
  const Kernels& kernels;
  /// By word of a set.
  Array<WordSources> sources;
  u64 cut_arcs = 0;
  /// Whether any rank has a cut edge at all.
  bool any_cut = false;

  [[nodiscard]] size_t words() const { return divide_up(lists.arcs(), kWordArcs); }
  [[nodiscard]] size_t items() const { return divide_up(words(), kItemWords); }

  /// Calls use(batch) for the edges among the words [word, end) of the set that the filter keeps,
  /// in ascending order. It is asked a few hundred edges ahead of their use. It may also be a
  /// function (the edges of some words, the first word, the end word, kept) that appends those that
  /// it keeps.
  template <class Edge, class Filter, class Use>
  void for_batches_in(const ArcSet& set, size_t word, size_t end, const Filter& filter,
                      BatchPair<Edge>& room, const Use& use) const {
    constexpr size_t kListed = 448, kLeastUsed = 512;
    static_assert(kLeastUsed + kListed + kWordArcs <= kMostInBatch);
    const ArcTable table{lists.offsets.data(), lists.targets.data(), sources.data(),
                         std::is_same_v<Edge, InnerEdge> ? owners.first() : 0, word * kWordArcs};
    EdgeBatch<Edge>&listed = room[0], &kept = room[1];
    listed.first_arc = kept.first_arc = table.first_arc;
    kept.size = 0;
    while (word < end) {
      if constexpr (std::is_same_v<Filter, KeepAll>) {
        word = kernels.list_edges(table, set.data(), word, end, kLeastUsed, kept);
      } else {
        listed.size = 0;
        const size_t first =
            std::exchange(word, kernels.list_edges(table, set.data(), word, end, kListed, listed));
        if constexpr (requires { filter(listed, first, word, kept); }) {
          filter(listed, first, word, kept);
        } else {
          listed.copy_if(kernels, filter, kept, kept.size);
        }
      }
      if (kept.size < (word < end ? kLeastUsed : 1)) continue;
      use(kept);
      kept.size = 0;
    }
  }

  /// A pass over a set of inner edges on all threads: use(batch, thread). Threads take whole words,
  /// not whole lists, so they share a vertex of very high degree.
  template <class Filter, class Use>
  void for_inner_batches(const Comm& comm, std::string_view step, const ArcSet& set,
                         const Filter& filter, const Use& use) const {
    // Long runs keep threads off each other's cache lines; many runs even out their finishing
    // times.
    const size_t grain = std::clamp<size_t>(words() / (64 * comm.team().size()), 8, 2048);
    PerThread<BatchPair<InnerEdge>> rooms(comm.team());
    comm.reporter().begin(step, words());
    comm.team().for_ranges_apart(words(), grain, [&](size_t begin, size_t end, int thread) {
      for_batches_in(set, begin, end, filter, rooms[thread],
                     [&](EdgeBatch<InnerEdge>& batch) { use(batch, thread); });
      comm.reporter().advance(end - begin);
    });
  }

  /// Calls use(edge) for the cut edges in one item of a set that the filter keeps.
  template <class Filter, class Use>
  void for_cut_edges_of_item(const ArcSet& set, size_t item, const Filter& filter,
                             BatchPair<CutEdge>& room, const Use& use) const {
    const size_t word = item * kItemWords;
    for_batches_in(set, word, std::min(words(), word + kItemWords), filter, room,
                   [&](const EdgeBatch<CutEdge>& batch) { batch.for_each(use); });
  }

  /// Calls use(first vertex, span of counts) on all threads, with how many of each vertex's arcs
  /// are in the set. The first is a multiple of 64.
  template <class Use>
  void for_counts_by_list(const Team& team, const ArcSet& set, const Use& use) const {
    constexpr size_t kMost = 2048;
    team.for_ranges(lists.vertices(), team.grain(lists.vertices(), 256, kMost) / 64 * 64,
                    [&](size_t begin, size_t end, int) {
                      std::array<u32, kMost> counts;
                      kernels.count_by_list(set.data(), &lists.offsets[begin], end - begin,
                                            counts.data());
                      use(Local(begin), std::span(counts.data(), end - begin));
                    });
  }
};

}  // namespace shardscan
