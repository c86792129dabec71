#include "comm/renumbering.hpp"

#include <atomic>
#include <bit>

namespace shardscan {

Renumbering::Renumbering(const Team& team, u64 total, std::span<const Vertex> named)
    : words_(divide_up(total, 64)) {
  mark(team, named);
  count_marks(team);
}

Renumbering::Renumbering(Comm& comm, u64 total, std::span<const Vertex> named)
    : words_(divide_up(total, 64)) {
  mark(comm.team(), named);
  comm.or_each(words_);
  count_marks(comm.team());
}

void Renumbering::mark(const Team& team, std::span<const Vertex> named) {
  team.for_each(named.size(), [named, words = words_.data()](size_t at) {
    const std::atomic_ref word(words[named[at] / 64]);
    const u64 bit = u64{1} << named[at] % 64;
    if ((word.load(std::memory_order_relaxed) & bit) == 0)
      word.fetch_or(bit, std::memory_order_relaxed);
  });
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

Array<u64> Renumbering::values_numbered(const Team& team, u64 begin, u64 end) const {
  Array<u64> found(end - begin);
  team.for_ranges(found.size(), team.light_grain(found.size()), [&](size_t from, size_t to, int) {
    size_t word = lower_bound_index<u32>(before_, static_cast<u32>(begin + from + 1)) - 1;
    for (u64 number = before_[word]; number < begin + to; ++word) {
      for (u64 bits = words_[word]; bits != 0; bits &= bits - 1, ++number) {
        if (number >= begin + from && number < begin + to)
          found[number - begin] = 64 * word + std::countr_zero(bits);
      }
    }
  });
  return found;
}

}  // namespace shardscan
