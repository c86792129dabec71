#pragma once

#include <span>

#include "base/array.hpp"

namespace shardscan {

/// A key and what belongs to it, in the layout that Highway sorts.
struct alignas(16) Keyed {
  u64 value;
  u64 key;

  friend bool operator<(const Keyed& a, const Keyed& b) {
    return (u128{a.key} << 64 | a.value) < (u128{b.key} << 64 | b.value);
  }
};

// Ascending vectorised sorts on the calling thread.
void sort_ascending(std::span<u32> keys);
void sort_ascending(std::span<u64> keys);
void sort_ascending(std::span<Keyed> items);

void sort_unique(Array<u64>& keys);

/// Lists the indices of `keys` in `order`, by descending key and then by ascending index. Keys are
/// below 2^31. It is made for very many short calls.
void order_descending(std::span<const u32> keys, u32* order);

/// The index of the first element that is not below `key`. It does not branch on the data.
template <class T>
size_t lower_bound_index(std::span<const T> sorted, std::type_identity_t<T> key) {
  if (sorted.empty()) return 0;
  size_t base = 0;
  for (size_t length = sorted.size(); length > 1; length -= length / 2) {
    base += sorted[base + length / 2 - 1] < key ? length / 2 : 0;
  }
  return base + (sorted[base] < key ? 1 : 0);
}

}  // namespace shardscan
