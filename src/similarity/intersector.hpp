#pragma once

#include "base/array.hpp"
#include "similarity/kernels.hpp"

namespace shardscan {

/// One list that a thread compares with many others. It picks a kernel for each comparison, and
/// prepares the list for the faster ones only once that has begun to pay.
class Intersector {
 public:
  /// Every member of every list is below `universe`.
  Intersector(const Kernels& kernels, u64 universe);

  /// The list must stay valid until the last count with it.
  void set(List list) {
    if (!marked_.empty()) unmark();
    list_ = list;
    merged_ = 0;
  }

  /// How many members the list shares with `other`.
  u32 count(List other, CountGoal goal) {
    if (list_.size() <= kShortList && other.size() <= kShortList) {
      return kernels_.merge(list_, other, goal);
    }
    return count_long(other, goal);
  }

 private:
  static constexpr size_t kShortList = 16;

  u32 count_long(List other, CountGoal goal);
  void mark();
  void unmark();

  const Kernels& kernels_;
  List list_;

  /// A bit for each member, at `member & mask_`. In a universe larger than the table, members share
  /// bits: a count is then an upper bound, and one that reaches its goal is confirmed by merging.
  Array<u32> marks_;
  u32 mask_;
  bool marks_are_exact_;
  Array<Vertex> marked_;
  size_t merged_ = 0;
};

}  // namespace shardscan
