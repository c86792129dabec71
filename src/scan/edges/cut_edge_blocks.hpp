#pragma once

#include <optional>

#include "scan/edges/shard_edges.hpp"

namespace shardscan {

/// The cut edges that a pass has chosen, grouped by the block in which their targets' rows arrive.
/// Within a block the arcs ascend, so the rank reads its own rows in order, and its random accesses
/// stay within the block, which is in the cache.
class CutEdgeBlocks {
 public:
  using Rooms = PerThread<ShardEdges::BatchPair>;
  static constexpr u64 kBytesAnEdge = 8;

  /// Collective. Chooses the edges, and asks for their targets' rows.
  CutEdgeBlocks(Comm& comm, const ShardEdges& edges, const ArcSet& set, const EdgeChooser& choose,
                const VertexRows& rows, u32 usual_blocks, Rooms& rooms);

  [[nodiscard]] const RowPull& pull() const { return *pull_; }
  void for_batches(const Team& team, u32 block, Rooms& rooms, BatchUser use) const;

 private:
  struct Chosen {
    /// Relative to its task's first arc.
    u32 arc;
    Vertex target;
  };
  static_assert(sizeof(Chosen) == kBytesAnEdge);
  /// The edges of some whole words of the set, which one thread takes at a time.
  struct Task {
    Array<Chosen> edges;
    /// Where each block's edges begin, and where the last ends.
    Array<u32> starts;
  };

  VertexSet choose_edges(const Team& team, const ArcSet& set, const EdgeChooser& choose,
                         Rooms& rooms);
  void sort_by_block(const Team& team);
  [[nodiscard]] u64 first_arc(size_t task) const { return task * task_words_ * kWordArcs; }

  const ShardEdges& edges_;
  size_t task_words_;
  std::vector<Task> tasks_;
  std::optional<RowPull> pull_;
};

}  // namespace shardscan
