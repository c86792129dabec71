#pragma once

#include "graph/neighbours.hpp"

namespace shardscan {

/// Goes through a shard's arcs a block at a time, with a column for their sources and one for a
/// byte of each end. A loop over those has no branch where a list ends.
class ArcBlock {
 public:
  static constexpr size_t kMostArcs = 1024;

  ArcBlock(const Shard& shard, const NeighbourValues<u8>& bytes, u64 first_arc)
      : offsets_(shard.lists.offsets.data()),
        bytes_(bytes),
        first_(shard.partition.first()),
        vertex_(
            static_cast<Vertex>(lower_bound_index<u64>(shard.lists.offsets, first_arc + 1) - 1)) {}

  /// The arcs must follow those of the last call.
  void load(u64 begin, u64 end) {
    // In copies, which the stores cannot be changing.
    const u64* const offsets = offsets_;
    const u8* const own_bytes = bytes_.own();
    const Vertex first = first_;
    Vertex vertex = vertex_;
    for (size_t at = 0;; ++vertex) {
      const size_t stop = std::min(offsets[vertex + 1], end) - begin;
      const u8 own = own_bytes[vertex];
      prefetch_ahead(offsets + vertex);
      do {
        std::fill_n(&sources_[1 + at], kStride, first + vertex);
        std::memset(&source_bytes_[at], own, kStride);
        at += kStride;
      } while (at < stop);
      at = stop;
      if (stop == end - begin) break;
    }
    vertex_ = vertex;
    bytes_.copy(begin, end, target_bytes_.data());
  }

  /// Positions. The one before the first can be read too.
  [[nodiscard]] const Vertex* sources() const { return &sources_[1]; }
  [[nodiscard]] const u8* source_bytes() const { return source_bytes_.data(); }
  [[nodiscard]] const u8* target_bytes() const { return target_bytes_.data(); }

 private:
  /// A list's values are written this many at a time, and the next list overwrites the excess.
  static constexpr size_t kStride = 16;

  const u64* offsets_;
  const NeighbourValues<u8>& bytes_;
  Vertex first_;
  /// No later arc has an earlier source.
  Vertex vertex_;
  std::array<Vertex, 1 + kMostArcs + kStride> sources_{};
  std::array<u8, kMostArcs + kStride> source_bytes_{}, target_bytes_{};
};

}  // namespace shardscan
