#include "similarity/intersector.hpp"

#include <bit>

namespace shardscan {

Intersector::Intersector(const Kernels& kernels, u64 universe, size_t table_bytes)
    : kernels_(kernels),
      mask_(static_cast<u32>(
          std::min(std::bit_ceil(std::max<u64>(universe, 32)), std::bit_floor(8 * table_bytes)) -
          1)),
      marks_are_exact_(universe <= mask_ + u64{1}) {}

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
  if (marks_.empty()) marks_ = Array<u32>(mask_ / 32 + 1);
  u32* marks = marks_.data();
  const u32 mask = mask_;
  for (const u32 word : marked_words_) marks[word] = 0;
  marked_words_.resize(list.size());
  marked_owner_ = owner;
  u32* words = marked_words_.data();
  if (!marks_are_exact_) {
    for (const Vertex member : list)
      marks[*words++ = (member & mask) / 32] |= u32{1} << member % 32;
    return;
  }
  // The members of a word are side by side, so its bits gather in a register and nothing is loaded.
  u32 word = 0, bits = 0;
  for (const Vertex member : list) {
    bits = (bits & -u32{std::exchange(word, member / 32) == member / 32}) | u32{1} << member % 32;
    marks[*words++ = word] = bits;
  }
}

}  // namespace shardscan
