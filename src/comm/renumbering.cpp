#include "comm/renumbering.hpp"

#include <bit>

namespace shardscan {
namespace {

VertexSet set_of(const Team& team, u64 total, std::span<const Vertex> named) {
  VertexSet set =
      VertexSet::of_items(team, total, named.size(), [named](size_t at) { return named[at]; });
  // Among all 32-bit values, the highest is one like any other.
  if (total > kNoVertex &&
      team.max(named.size(), [&](size_t at) { return named[at]; }) == kNoVertex)
    set.add(kNoVertex);
  return set;
}

}  // namespace

Renumbering::Renumbering(const Team& team, VertexSet named)
    : words_(std::move(named).into_words()) {
  count_marks(team);
}

Renumbering::Renumbering(const Team& team, u64 total, std::span<const Vertex> named)
    : Renumbering(team, set_of(team, total, named)) {}

Renumbering::Renumbering(Comm& comm, u64 total, std::span<const Vertex> named)
    : words_(set_of(comm.team(), total, named).into_words()) {
  comm.or_each(words_);
  count_marks(comm.team());
}

void Renumbering::renumber(std::span<Vertex> values, Vertex first) const {
  // Looking up and counting take a loop each, so that the second can use vectors.
  constexpr size_t kGroup = 256, kLead = 32;
  const u64* const words = words_.data();
  const u32* const before = before_.data();
  const auto fetch = [=](size_t at) {
    const size_t word = values[std::min(at, values.size() - 1)] / 64;
    prefetch(words + word);
    prefetch(before + word);
  };
  for (size_t at = 0; at < std::min(kLead, values.size()); ++at) fetch(at);
  for (size_t from = 0; from < values.size(); from += kGroup) {
    const size_t count = std::min(kGroup, values.size() - from);
    Vertex* const group = &values[from];
    std::array<u64, kGroup> lower_bits;
    for (size_t at = 0; at < count; ++at) {
      fetch(from + at + kLead);
      const Vertex value = group[at];
      lower_bits[at] = words[value / 64] & ((u64{1} << value % 64) - 1);
      group[at] = before[value / 64];
    }
#pragma omp simd
    for (size_t at = 0; at < count; ++at) group[at] += first + count_ones_by_adding(lower_bits[at]);
  }
}

void Renumbering::count_marks(const Team& team) {
  before_ = Array<u32>::uninitialized(words_.size());
  const size_t grain = team.light_grain(words_.size());
  Array<u64> starts(divide_up(words_.size(), grain));
  team.for_ranges(words_.size(), grain, [&](size_t begin, size_t end, int) {
    u32 count = 0;
    for (size_t at = begin; at < end; ++at)
      before_[at] = std::exchange(count, count + count_ones(words_[at]));
    starts[begin / grain] = count;
  });
  count_ = team.exclusive_scan(starts);
  team.for_ranges(words_.size(), grain, [&](size_t begin, size_t end, int) {
    for (size_t at = begin; at < end; ++at) before_[at] += static_cast<u32>(starts[begin / grain]);
  });
}

u64 Renumbering::value_numbered(u64 number) const {
  const size_t word = lower_bound_index<u32>(before_, static_cast<u32>(number + 1)) - 1;
  u64 bits = words_[word];
  for (u64 passed = before_[word]; passed < number; ++passed) bits &= bits - 1;
  return 64 * word + std::countr_zero(bits);
}

Array<u64> Renumbering::values_numbered(const Team& team, u64 begin, u64 end) const {
  Array<u64> found(end - begin);
  team.for_ranges(found.size(), team.light_grain(found.size()), [&](size_t from, size_t to, int) {
    for_values_numbered(begin + from, begin + to, [&](u64 value) { found[from++] = value; });
  });
  return found;
}

}  // namespace shardscan
