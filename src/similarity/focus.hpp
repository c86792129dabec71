#pragma once

#include "base/array.hpp"
#include "similarity/kernels.hpp"
#include "similarity/signature.hpp"

namespace shardscan {

/// One list that a thread compares with many others. It picks a kernel for each comparison, and
/// prepares the list for the faster ones only once that has begun to pay.
class Focus {
 public:
  /// Every member of every list is below `universe`.
  Focus(const Kernels& kernels, u64 universe);

  /// Either may be empty if the calls that need it are not made. Both must stay valid until the
  /// last such call.
  void set(List list, u32 degree, Signature signature) {
    if (!marked_.empty()) unmark();
    list_ = list;
    degree_ = degree;
    signature_ = signature;
    narrowest_fold_ = signature.size();
    merged_ = 0;
  }

  /// Whether the signatures prove that the lists share fewer than `wanted` members, which must not
  /// exceed either degree.
  bool rules_out(Signature other, u32 other_degree, u32 wanted) {
    if (other_degree >= degree_) return kernels_.misses_more(signature_, other, degree_ - wanted);
    return kernels_.misses_more(other, folded_to(other.size()), other_degree - wanted);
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

  Signature folded_to(size_t words) {
    if (words == signature_.size()) return signature_;
    if (words < narrowest_fold_) fold_down_to(words);
    return folds_.slice(words, 2 * words);
  }
  void fold_down_to(size_t words);
  u32 count_long(List other, CountGoal goal);
  void mark();
  void unmark();

  const Kernels& kernels_;
  List list_;
  u32 degree_ = 0;
  Signature signature_;
  /// The signature at width w lies at [w, 2w), for the widths down to `narrowest_fold_`.
  Array<u64> folds_;
  size_t narrowest_fold_ = 0;

  /// A bit for each member, at `member & mask_`. In a universe larger than the table, members share
  /// bits: a count is then an upper bound, and one that reaches its goal is confirmed by merging.
  Array<u32> marks_;
  u32 mask_;
  bool marks_are_exact_;
  Array<Vertex> marked_;
  size_t merged_ = 0;
};

}  // namespace shardscan
