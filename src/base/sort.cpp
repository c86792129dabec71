#include "base/sort.hpp"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <array>
#include <bit>

namespace shardscan {
namespace {

template <class Key>
void vector_sort(Key* keys, size_t count) {
  thread_local const hwy::Sorter sorter;
  if (count > 1) sorter(keys, count, hwy::SortAscending());
}

/// A key's place is the number of smaller ones, which takes no branch to count, and is vectorised.
template <size_t kWidth>
void sort_by_counting(std::span<u32> keys) {
  using Lane = std::int32_t;
  constexpr u32 kSign = u32{1} << 31;  // Every vector unit compares signed lanes.
  std::array<Lane, kWidth> lanes, places{};
  for (size_t at = 0; at < kWidth; ++at)
    lanes[at] = static_cast<Lane>(keys[std::min(at, keys.size() - 1)] ^ kSign);
  for (const Lane rival : std::span(lanes).first(keys.size())) {
#pragma omp simd
    for (size_t at = 0; at < kWidth; ++at) places[at] += Lane{rival < lanes[at]};
  }
  // Equal keys land on one place, and the running maximum fills the gap after it.
  std::array<u32, kWidth> sorted{};
  for (size_t at = 0; at < kWidth; ++at) sorted[places[at]] = static_cast<u32>(lanes[at]) ^ kSign;
  u32 highest = 0;
  for (size_t at = 0; at < keys.size(); ++at) keys[at] = highest = std::max(highest, sorted[at]);
}

/// Highway 1.0 asks the kernel for random bytes on every call, which is most of a short sort's
/// time.
constexpr size_t kMostMergedKeys = 128;

void sort_few(std::span<u32> keys) {
  if (keys.size() < 2) return;
  if (keys.size() <= 8) return sort_by_counting<8>(keys);
  if (keys.size() <= 16) return sort_by_counting<16>(keys);
  if (keys.size() <= 32) return sort_by_counting<32>(keys);
  const size_t half = keys.size() / 2;
  sort_few(keys.first(half));
  sort_few(keys.subspan(half));
  std::array<u32, kMostMergedKeys> halves;
  std::copy(keys.begin(), keys.end(), halves.begin());
  // From both ends at once. Neither end can run out of a half before they meet.
  size_t low_a = 0, low_b = half, high_a = half, high_b = keys.size();
  for (size_t step = 0; step < half; ++step) {
    const u32 a = halves[low_a], b = halves[low_b], y = halves[high_a - 1], z = halves[high_b - 1];
    keys[step] = std::min(a, b);
    low_a += u32{a <= b};
    low_b += u32{a > b};
    keys[keys.size() - 1 - step] = std::max(y, z);
    high_a -= u32{y > z};
    high_b -= u32{y <= z};
  }
  if (keys.size() % 2 == 1) keys[half] = halves[low_a < high_a ? low_a : low_b];
}

/// Sorts words that hold an index under as much of its key as fits, then mends the few near-ties.
void order_by_leading_bits(std::span<const u32> keys, u32* order) {
  const u32 index_mask = std::bit_ceil(static_cast<u32>(keys.size())) - 1;
  for (u32 at = 0; at < keys.size(); ++at) order[at] = (~keys[at] << 1 & ~index_mask) | at;
  sort_ascending(std::span(order, keys.size()));
  for (size_t at = 0; at < keys.size(); ++at) {
    const u32 index = order[at] & index_mask;
    size_t to = at;
    for (; to > 0 && keys[order[to - 1]] < keys[index]; --to) order[to] = order[to - 1];
    order[to] = index;
  }
}

}  // namespace

void sort_ascending(std::span<u32> keys) {
  if (keys.size() <= kMostMergedKeys) return sort_few(keys);
  vector_sort(keys.data(), keys.size());
}

void order_descending(std::span<const u32> keys, u32* order) {
  // Mending is quadratic at worst.
  constexpr size_t kMostMendedKeys = 512;
  if (keys.size() <= kMostMendedKeys) return order_by_leading_bits(keys, order);
  thread_local Array<u64> pairs;
  pairs.resize(keys.size());
  for (u32 at = 0; at < keys.size(); ++at) pairs[at] = pack(~keys[at], at);
  sort_ascending(pairs);
  std::transform(pairs.begin(), pairs.end(), order, low_half);
}

void sort_ascending(std::span<u64> keys) { vector_sort(keys.data(), keys.size()); }

void sort_ascending(std::span<Keyed> items) {
  // Sorted as whole 128-bit numbers, so that equal keys are ordered by their values.
  static_assert(sizeof(Keyed) == sizeof(hwy::uint128_t));
  vector_sort(reinterpret_cast<hwy::uint128_t*>(items.data()), items.size());
}

void sort_unique(Array<u64>& keys) {
  sort_ascending(keys);
  keys.resize(std::unique(keys.begin(), keys.end()) - keys.begin());
}

}  // namespace shardscan
