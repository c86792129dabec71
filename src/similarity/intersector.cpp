#include "similarity/intersector.hpp"

#include "base/loops.hpp"

namespace shardscan {
namespace {

/// Bounds a thread's table at 512 KiB, however large the graph, which also keeps it in the cache.
constexpr u64 kMostMarks = u64{1} << 22;
/// From this ratio of lengths on, searching the long list beats reading it.
constexpr size_t kGallopSkew = 24;

}  // namespace

Intersector::Intersector(const Kernels& kernels, u64 universe)
    : kernels_(kernels),
      mask_(static_cast<u32>(std::bit_ceil(std::clamp<u64>(universe, 32, kMostMarks)) - 1)),
      marks_are_exact_(universe <= kMostMarks) {}

u32 Intersector::count_long(List other, CountGoal goal) {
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

void Intersector::mark() {
  marks_.resize(mask_ / 32 + 1);
  marked_.append(list_);  // The list itself may be gone by the time that the marks are cleared.
  u32* marks = marks_.data();
  const u32 mask = mask_;
  scatter_repeatable(
      list_, [mask](Vertex member) { return member & mask; },
      [marks](u32 bit) { marks[bit / 32] |= u32{1} << bit % 32; });
}

void Intersector::unmark() {
  u32* marks = marks_.data();
  const u32 mask = mask_;
  scatter_repeatable(
      List(marked_), [mask](Vertex member) { return (member & mask) / 32; },
      [marks](u32 word) { marks[word] = 0; });
  marked_.clear();
}

}  // namespace shardscan
