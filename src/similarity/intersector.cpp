#include "similarity/intersector.hpp"

#include <bit>

#include "base/loops.hpp"

namespace shardscan {

Intersector::Intersector(const Kernels& kernels, u64 universe, size_t table_bytes)
    : kernels_(kernels),
      table_words_(
          std::min(std::bit_ceil(std::max<u64>(universe, 32)), std::bit_floor(8 * table_bytes)) /
          32),
      marks_are_exact_(universe <= 32 * table_words_),
      mask_(marks_are_exact_ ? ~u32{0} : static_cast<u32>(32 * table_words_ - 1)) {}

u32 Intersector::count_unprepared(Position owner, List own, List other, CountGoal goal,
                                  bool will_repeat) {
  if (other.size() > kGallopSkew * own.size()) return gallop(own, other, goal);
  if (owner != marked_owner_) {
    // Marking costs about one whole merge.
    if (!will_repeat && own.size() < 8 * other.size()) return kernels_.merge(own, other, goal);
    mark(owner, own);
  }
  if (marks_are_exact_) return kernels_.probe(marks_.data(), mask_, other, goal);
  const u32 most = kernels_.probe(marks_.data(), mask_, other, {goal.least, goal.least});
  if (most < goal.least) return most;
  return own.size() > kGallopSkew * other.size() ? gallop(other, own, goal)
                                                 : kernels_.merge(own, other, goal);
}

void Intersector::mark(Position owner, List list) {
  if (marks_.empty()) marks_ = Array<u32>(table_words_);
  u32* const marks = marks_.data();
  const auto place_of = [mask = mask_](Vertex member) { return member & mask; };
  scatter_repeatable(List(marked_), place_of, [marks](u32 place) { marks[place / 32] = 0; });
  scatter_repeatable(list, place_of,
                     [marks](u32 place) { marks[place / 32] |= u32{1} << place % 32; });
  marked_.resize(list.size());
  std::ranges::copy(list, marked_.data());
  marked_owner_ = owner;
}

}  // namespace shardscan
