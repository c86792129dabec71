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
