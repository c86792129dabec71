#pragma once

#include <functional>

#include "comm/row_pull.hpp"
#include "graph/graph.hpp"
#include "scan/edges/degree_classes.hpp"
#include "scan/edges/edge_batch.hpp"

// Every step of the map and reduce stages, and of building an index, is a pass over a set of edges,
// in flat batches. Choosing the edges that matter then needs no branch, and the cache misses of one
// overlap those of the next.
namespace shardscan {

/// A kind of row whose size follows from its vertex's degree.
class VertexRows : public RowCodec {
 public:
  /// An upper bound on the bytes that pack writes for a row. It must not fall as the degree rises.
  [[nodiscard]] virtual u64 most_bytes(u32 degree) const = 0;
};

/// Chooses among the edges of a pass, a few hundred ahead of their use. It is given the edges of
/// the set's words from `word` to `end_word`, and appends those that it wants to `kept`. An empty
/// std::function keeps all.
using EdgeChooser =
    std::function<void(const EdgeBatch& listed, size_t word, size_t end_word, EdgeBatch& kept)>;

/// use(batch, thread). It may change the batch, and any set's bits at the batch's arcs.
using BatchUser = FunctionRef<void(EdgeBatch&, int)>;

/// A shard, with what it takes to go from a set of its arcs to their ends. It does not change.
class ShardEdges {
 public:
  /// Collective. See DegreeScale for `size_ratio`.
  ShardEdges(Comm& comm, const Shard& shard, const Halo& ghosts, double size_ratio,
             const Kernels& chosen_kernels);

  const Partition& owners;
  const Adjacency& lists;
  const Halo& halo;
  const Kernels& kernels;
  const DegreeClasses classes;

  /// The number of 64-bit words that hold the shard's arcs in an ArcSet.
  [[nodiscard]] size_t words() const { return sources_.size(); }
  [[nodiscard]] Local source_of(u64 arc) const {
    const WordSources word = sources_[arc / kWordArcs];
    if (word.skips_lists) [[unlikely]]
      return Local(lower_bound_index<u64>(lists.offsets, arc + 1) - 1);
    return Local(word.first + count_ones(word.starts << (kWordArcs - 1 - arc % kWordArcs)));
  }

  /// Sets the sources from the arcs.
  void find_sources(EdgeBatch& batch) const {
    kernels.find_sources({lists.offsets.data(), nullptr, sources_.data(), 0, batch.first_arc},
                         batch);
  }

  /// A chooser that goes by a filter.
  template <class Filter>
  [[nodiscard]] EdgeChooser where(const Filter& filter) const {
    return [this, filter](const EdgeBatch& listed, size_t, size_t, EdgeBatch& kept) {
      listed.copy_if(kernels, filter, kept, kept.size);
    };
  }

  /// A pass over the edges of one side, on all threads, without the ghosts' rows. Threads take
  /// whole words, not whole lists, so they share a vertex of very high degree.
  void for_batches(const Comm& comm, std::string_view step, const ArcSet& set, Side side,
                   const EdgeChooser& choose, BatchUser use) const;

  /// Collective. A pass over `cut` edges with their targets' rows, which are pulled in blocks. With
  /// a chooser, all cut edges are chosen before the first is used. The `inner` edges, if there are
  /// any, are spread over the blocks, so that a rank with few cut edges does not wait for one with
  /// many.
  void for_batches_with_rows(Comm& comm, std::string_view step, const ArcSet* inner,
                             const ArcSet& cut, VertexRows& rows, const EdgeChooser& choose,
                             BatchUser use) const;

  /// Scratch space for one thread to list edges and to collect those that it keeps.
  using BatchPair = std::array<EdgeBatch, 2>;
  /// What one thread does of a pass: the words from `word` to `end`, in ascending order.
  void for_batches_in(const ArcSet& set, Side side, size_t word, size_t end,
                      const EdgeChooser& choose, BatchPair& room,
                      FunctionRef<void(EdgeBatch&)> use) const;

 private:
  /// Collective. How many pulls a pass over all of `cut` is split into, a power of two. It bounds
  /// the memory of the edges that wait for one pull to about a byte for each arc of the shard.
  u32 pulls_for(Comm& comm, const ArcSet& cut) const;
  void for_batches_in_parallel(const Comm& comm, const ArcSet& set, Side side, size_t begin,
                               size_t end, const EdgeChooser& choose, PerThread<BatchPair>& rooms,
                               BatchUser use) const;

  /// By word of a set.
  Array<WordSources> sources_;
};

}  // namespace shardscan
