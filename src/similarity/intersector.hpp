#pragma once

#include "base/array.hpp"
#include "base/indices.hpp"
#include "similarity/kernels.hpp"

namespace shardscan {

/// Counts the members that long lists share, for one thread. A list that is compared with several
/// others in a row is marked in a table of bits, which the others are probed against.
class Intersector {
 public:
  /// Every member of every list is below `universe`. The table takes at most `table_bytes`.
  Intersector(const Kernels& kernels, u64 universe, size_t table_bytes);

  /// `owner` is the vertex whose list `own` is. `will_repeat` says that the next call has it too.
  u32 count(Position owner, List own, List other, CountGoal goal, bool will_repeat) {
    if (both(both(owner == marked_owner_, marks_are_exact_),
             other.size() <= kGallopSkew * own.size()))
      return kernels_.probe(marks_.data(), mask_, other, goal);
    return count_unprepared(owner, own, other, goal, will_repeat);
  }

 private:
  /// From this ratio of lengths on, searching the long list beats reading it.
  static constexpr size_t kGallopSkew = 24;

  u32 count_unprepared(Position owner, List own, List other, CountGoal goal, bool will_repeat);
  void mark(Position owner, List list);

  const Kernels& kernels_;
  /// A bit for each member, at `member & mask_`. In a universe larger than the table, members share
  /// bits: a count is then an upper bound, and one that reaches its goal is confirmed by merging.
  Array<u32> marks_;
  u64 table_words_;
  bool marks_are_exact_;
  u32 mask_;
  Position marked_owner_{kNoVertex};
  /// The list itself may be gone by the time that its marks are cleared.
  Array<Vertex> marked_;
};

}  // namespace shardscan
