#pragma once

#include "scan/edges/shard_edges.hpp"
#include "similarity/packed_lists.hpp"
#include "similarity/weighted.hpp"

namespace shardscan {

/// Neighbour lists by row, with what weighted cosine needs of them.
struct ListTable {
  const Adjacency& lists;
  /// Empty unless the weights are wanted.
  Array<WeightSummary> summaries;
  /// Empty unless packing is wanted.
  PackedLists packed;

  [[nodiscard]] PackedList packed_form(List list) const {
    return packed.at(list.data() - lists.targets.data(), list.size());
  }
  [[nodiscard]] WeightedList weighted(u32 row) const {
    return {lists.neighbours(row), &lists.weights[lists.offsets[row]], summaries[row]};
  }
};

/// The lists that a pass compares: the rank's own, and the current block of its ghosts' lists.
///
/// A message holds the degrees, then the lists, and then any weights.
class ListRows final : public VertexRows {
 public:
  ListRows(const Team& team, const ShardEdges& edges, bool with_weights, bool packs);
  ListRows(const ListRows&) = delete;

  [[nodiscard]] const ListTable& own() const { return own_; }
  /// The table that EdgeBatch::target_rows indexes.
  [[nodiscard]] const ListTable& targets_of(const EdgeBatch& batch) const {
    return batch.side == Side::inner ? own_ : block_;
  }

  [[nodiscard]] u64 most_bytes(u32 degree) const override;
  std::byte* pack(std::span<const Local> vertices, std::byte* out) const override;
  void unpack(const Team& team, std::span<const RowRun> runs) override;

 private:
  /// How many of a list's first members are delta-encoded. The others are sent raw.
  [[nodiscard]] u32 coded_members(u32 degree) const {
    return degree >= least_coded_ ? degree / 4 * 4 : 0;
  }
  void unpack_lists(const RowRun& run, const std::byte* in);

  const Kernels& kernels_;
  bool packs_;
  u64 least_coded_;
  Adjacency block_lists_;
  ListTable own_, block_;
};

}  // namespace shardscan
