#include "base/sort.hpp"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>

namespace shardscan {
namespace {

template <class Key>
void vector_sort(Key* keys, size_t count) {
  thread_local const hwy::Sorter sorter;
  if (count > 1) sorter(keys, count, hwy::SortAscending());
}

}  // namespace

void sort_ascending(std::span<u32> keys) { vector_sort(keys.data(), keys.size()); }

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
