#pragma once

#include "similarity/kernels.hpp"
#include "similarity/marks.hpp"

namespace shardscan {

/// Counts the members that long lists share, for one thread. A list that is compared with several
/// others in a row is marked in a table of bits, which the others are probed against.
class Intersector {
 public:
  /// Every member of every list is below `universe`. The table takes at most `table_bytes`.
  Intersector(const Kernels& kernels, u64 universe, size_t table_bytes)
      : kernels_(kernels), marks_(universe, table_bytes) {}

  /// `owner` is the vertex whose list `own` is. `will_repeat` says that the next few calls have it
  /// too.
  u32 count(Position owner, List own, List other, CountGoal goal, bool will_repeat) {
    if (both(both(owner == marks_.owner(), marks_.are_exact()),
             other.size() <= kGallopSkew * own.size()))
      return kernels_.probe(marks_.words(), marks_.mask(), other, goal);
    return count_unprepared(owner, own, other, goal, will_repeat);
  }

 private:
  /// From this ratio of lengths on, searching the long list beats reading it.
  static constexpr size_t kGallopSkew = 24;

  u32 count_unprepared(Position owner, List own, List other, CountGoal goal, bool will_repeat);

  const Kernels& kernels_;
  Marks marks_;
};

}  // namespace shardscan
