#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <span>
#include <utility>

#include "base/types.hpp"

// Where speculative store bypass is disabled, as it is in many clouds and containers, no load may
// start until every earlier store has its address. A loop that stores to a place that it has just
// looked up then runs one look-up at a time. These loops make many look-ups before they store.
namespace shardscan {

/// A bit for each of holds(0) to holds(count - 1), of at most 64.
template <class Holds>
[[gnu::always_inline]] inline u64 bits_where(size_t count, const Holds& holds) {
  u64 bits = 0;
  if (count < 64) {
    for (size_t at = count; at-- > 0;) bits = 2 * bits + u64{holds(at)};
    return bits;
  }
  // A loop that writes bytes vectorises, and one multiplication then packs eight into bits.
  std::array<u8, 64> flags;
  for (size_t at = 0; at < flags.size(); ++at) flags[at] = u8{holds(at)};
  for (int shift = 0; const u64 eight : std::bit_cast<std::array<u64, 8>>(flags))
    bits |= eight * 0x0102040810204080 >> 56 << std::exchange(shift, shift + 8);
  return bits;
}

/// Calls use(index) for each index below `count` for which wanted(index) holds, in ascending order.
/// `wanted` is asked up to 64 indices ahead, and no branch depends on its answers one by one.
template <class Wanted, class Use>
[[gnu::always_inline]] inline void for_each_if(size_t count, const Wanted& wanted, const Use& use) {
  for (size_t from = 0; from < count; from += 64) {
    u64 bits = bits_where(std::min<size_t>(64, count - from),
                          [&](size_t at) -> bool { return wanted(from + at); });
    for (; bits != 0; bits &= bits - 1) use(from + std::countr_zero(bits));
  }
}

/// Calls visit(index) for each set bit of `words` from bit `begin` up to `end`, in ascending order.
template <class Visit>
[[gnu::always_inline]] inline void for_set_bits(const u64* words, u64 begin, u64 end, Visit visit) {
  for (u64 first = begin / 64 * 64; first < end; first += 64) {
    u64 bits = words[first / 64];
    if (first < begin) bits &= ~u64{0} << begin % 64;
    if (end - first < 64) bits &= ~(~u64{0} << end % 64);
    if (bits == ~u64{0}) {
      for (u64 at = first; at < first + 64; ++at) visit(at);
      continue;
    }
    for (; bits != 0; bits &= bits - 1) visit(first + std::countr_zero(bits));
  }
}

/// Calls visit(begin, end) for each run of equal values. Finding their ends takes no branch for
/// each value.
template <class T, class Visit>
[[gnu::always_inline]] inline void for_each_run(std::span<T> values, const Visit& visit) {
  if (values.empty()) return;
  size_t begin = 0;
  const auto end_at = [&](size_t last) { visit(std::exchange(begin, last + 1), last + 1); };
  for_each_if(
      values.size() - 1, [values](size_t at) { return values[at] != values[at + 1]; }, end_at);
  end_at(values.size() - 1);
}

/// A scatter: calls put(place_of(value)) for each value. It may do so twice for some, which spares
/// a tail loop.
template <class T, class PlaceOf, class Put>
[[gnu::always_inline]] inline void scatter_repeatable(std::span<const T> values,
                                                      const PlaceOf& place_of, const Put& put) {
  constexpr size_t kGroup = 8;
  const auto put_group = [&](const auto& value_at) {
    std::array<decltype(place_of(T{})), kGroup> places;
#pragma GCC unroll 8
    for (size_t at = 0; at < kGroup; ++at) places[at] = place_of(value_at(at));
#pragma GCC unroll 8
    for (size_t at = 0; at < kGroup; ++at) put(places[at]);
  };
  if (values.size() < kGroup) {
    if (!values.empty())
      put_group([&](size_t at) { return values[std::min(at, values.size() - 1)]; });
    return;
  }
  for (size_t from = 0; from < values.size(); from += kGroup) {
    const T* group = &values[std::min(from, values.size() - kGroup)];
    put_group([&](size_t at) { return group[at]; });
  }
}

}  // namespace shardscan
