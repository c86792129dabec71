#include "base/sort.hpp"

#include <hwy/contrib/sort/vqsort.h>
#include <hwy/targets.h>

#include <algorithm>
#include <bit>

#include "base/sorting_network.hpp"

namespace shardscan {
namespace {

/// `Wire` is the type that Highway knows the keys as.
template <class Wire, class Key>
void vector_sort(std::span<Key> keys) {
  // Highway 1.0 aborts on a processor for which it has no vector code.
  static const bool kHasVectors = (hwy::SupportedTargets() & ~(HWY_SCALAR | HWY_EMU128)) != 0;
  // It also asks the kernel for random bytes on every call, which is most of a short sort's time.
  constexpr size_t kLeastKeys = 48;
  if (!kHasVectors || keys.size() < kLeastKeys) return std::sort(keys.begin(), keys.end());
  thread_local const hwy::Sorter sorter;
  sorter(reinterpret_cast<Wire*>(keys.data()), keys.size(), hwy::SortAscending());
}

/// Sorts words that hold an index under as much of its key as fits, then insertion-sorts the few
/// ties.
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
  if (keys.size() <= kMostNetworkKeys) return sort_by_network(keys);
  vector_sort<u32>(keys);
}

void order_descending(std::span<const u32> keys, u32* order) {
  // The insertion sort is quadratic at worst.
  constexpr size_t kMostMendedKeys = 512;
  if (keys.size() <= kMostMendedKeys) return order_by_leading_bits(keys, order);
  thread_local Array<u64> pairs;
  pairs.resize(keys.size());
  for (u32 at = 0; at < keys.size(); ++at) pairs[at] = pack(~keys[at], at);
  sort_ascending(pairs);
  std::transform(pairs.begin(), pairs.end(), order, low_half);
}

void sort_ascending(std::span<u64> keys) { vector_sort<u64>(keys); }

void sort_ascending(std::span<Keyed> items) {
  // Sorted as whole 128-bit numbers, so that equal keys are ordered by their values.
  static_assert(sizeof(Keyed) == sizeof(hwy::uint128_t));
  vector_sort<hwy::uint128_t>(items);
}

void sort_unique(Array<u64>& keys) {
  sort_ascending(keys);
  keys.resize(std::unique(keys.begin(), keys.end()) - keys.begin());
}

}  // namespace shardscan
