#pragma once

#include "base/array.hpp"
#include "base/indices.hpp"
#include "similarity/batch_kernels.hpp"

namespace shardscan {

/// The most that a thread's ListBitmap may take. Those of all a rank's threads get half a byte for
/// each of its arcs, so they shrink with its share of the graph.
inline size_t bitmap_bytes_for(u64 arcs, int threads) {
  return std::max<size_t>(2 * kMiB, arcs / (size_t{2} * threads));
}

/// The members of one list as bits, for one thread. A member's bit is at `member & mask()`.
class ListBitmap {
 public:
  /// Every member of every list is below `universe`.
  ListBitmap(u64 universe, size_t most_bytes);

  /// Replaces the list, which is `owner`'s.
  void assign(Position owner, List list);

  [[nodiscard]] Position owner() const { return owner_; }
  [[nodiscard]] const u32* words() const { return words_.data(); }
  [[nodiscard]] u32 mask() const { return mask_; }
  /// In a universe larger than the bitmap, members share bits.
  [[nodiscard]] bool is_exact() const { return mask_ == ~u32{0}; }

 private:
  u64 word_count_;
  u32 mask_;
  Array<u32> words_;
  Position owner_{kNoVertex};
  /// The list itself may be gone by the time that its bits are cleared. A list that is dense in
  /// the bitmap is not copied, since clearing all of that is as quick.
  Array<Vertex> members_;
  bool is_dense_ = false;
};

}  // namespace shardscan
