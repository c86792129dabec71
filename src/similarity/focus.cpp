#include "similarity/focus.hpp"

namespace shardscan {
namespace {

/// Bounds a thread's table at 512 KiB, however large the graph, which also keeps it in the cache.
constexpr u64 kMostMarks = u64{1} << 22;
/// From this ratio of lengths on, searching the long list beats reading it.
constexpr size_t kGallopSkew = 24;

}  // namespace

Focus::Focus(const Kernels& kernels, u64 universe)
    : kernels_(kernels),
      mask_(static_cast<u32>(std::bit_ceil(std::clamp<u64>(universe, 32, kMostMarks)) - 1)),
      marks_are_exact_(universe <= kMostMarks) {}

void Focus::fold_down_to(size_t words) {
  folds_.resize(signature_.size());
  for (; narrowest_fold_ > words; narrowest_fold_ /= 2) {
    const size_t half = narrowest_fold_ / 2;
    const u64* wide = 2 * half == signature_.size() ? signature_.data() : &folds_[2 * half];
    u64* narrow = &folds_[half];
    for (size_t word = 0; word < half; ++word) narrow[word] = wide[word] | wide[word + half];
  }
}

u32 Focus::count_long(List other, CountGoal goal) {
  if (other.size() > kGallopSkew * list_.size()) return gallop(list_, other, goal);
  if (marked_.empty()) {
    // Marking costs about one whole merge, so it waits until merges have cost that much.
    if (merged_ == 0 && list_.size() < 4 * other.size()) {
      merged_ = 1;
      return kernels_.merge(list_, other, goal);
    }
    mark();
  }
  if (marks_are_exact_) return kernels_.probe(marks_.data(), mask_, other, goal);
  const u32 most = kernels_.probe(marks_.data(), mask_, other, {goal.least, goal.least});
  if (most < goal.least) return most;
  return list_.size() > kGallopSkew * other.size() ? gallop(other, list_, goal)
                                                   : kernels_.merge(list_, other, goal);
}

void Focus::mark() {
  marks_.resize(mask_ / 32 + 1);
  marked_.append(list_);  // The list itself may be gone by the time that the marks are cleared.
  u32* marks = marks_.data();
  const u32 mask = mask_;
  for (const Vertex member : list_) marks[(member & mask) / 32] |= u32{1} << member % 32;
}

void Focus::unmark() {
  u32* marks = marks_.data();
  const u32 mask = mask_;
  for (const Vertex member : marked_) marks[(member & mask) / 32] = 0;
  marked_.clear();
}

}  // namespace shardscan
