#pragma once

#include "similarity/kernels.hpp"
#include "similarity/list_bitmap.hpp"

namespace shardscan {

/// Counts the members that long lists share, for one thread. A list that is compared with several
/// others in a row is set in a bitmap, which the others are probed against.
class Intersector {
 public:
  /// Every member of every list is below `universe`. The bitmap takes at most `bitmap_bytes`.
  Intersector(const Kernels& kernels, u64 universe, size_t bitmap_bytes)
      : kernels_(kernels), bitmap_(universe, bitmap_bytes) {}

  /// `owner` is the vertex whose list `own` is. `will_repeat` says that the next few calls have it
  /// too.
  u32 count(Position owner, List own, List other, CountGoal goal, bool will_repeat) {
    if (both(both(owner == bitmap_.owner(), bitmap_.is_exact()),
             other.size() <= kGallopSkew * own.size()))
      return kernels_.probe(bitmap_.words(), bitmap_.mask(), other, goal);
    return count_unprepared(owner, own, other, goal, will_repeat);
  }

 private:
  /// From this ratio of lengths on, searching the long list beats reading it.
  static constexpr size_t kGallopSkew = 24;

  u32 count_unprepared(Position owner, List own, List other, CountGoal goal, bool will_repeat);

  const Kernels& kernels_;
  ListBitmap bitmap_;
};

}  // namespace shardscan
