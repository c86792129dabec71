#pragma once

#include <array>

#include "base/parallel_sort.hpp"

namespace shardscan {

/// pack(key, all its values combined) for each key_of(index) but kNoVertex, ascending. A small
/// table on each thread combines most values of a common key before anything is sorted.
template <class KeyOf, class ValueOf, class Combine>
Array<u64> combine_by_key(const Team& team, size_t count, const KeyOf& key_of,
                          const ValueOf& value_of, const Combine& combine) {
  constexpr size_t kSlots = 256;
  constexpr u64 kEmpty = pack(kNoVertex, 0);
  PerThread<Array<u64>> found(team);
  team.for_ranges(count, team.grain(count, 2048, 65536), [&](size_t begin, size_t end, int thread) {
    std::array<u64, kSlots> recent;
    recent.fill(kEmpty);
    for (size_t index = begin; index < end; ++index) {
      const u32 key = key_of(index), value = value_of(index);
      if (key == kNoVertex) continue;
      u64& slot = recent[key * 0x9E3779B1 / (kNoVertex / kSlots + 1)];
      if (high_half(slot) != key && slot != kEmpty) found[thread].push_back(slot);
      slot = pack(key, high_half(slot) == key ? combine(low_half(slot), value) : value);
    }
    for (const u64 slot : recent) {
      if (slot != kEmpty) found[thread].push_back(slot);
    }
  });
  Array<u64> pairs;
  drain(team, found, pairs);
  sort_ascending(team, pairs);
  const auto key_at = [&](size_t at) { return high_half(pairs[at]); };
  return team.collect<u64>(
      pairs.size(), [&](size_t at) { return at == 0 || key_at(at) != key_at(at - 1); },
      [&](size_t first) {
        u32 value = low_half(pairs[first]);
        for (size_t at = first + 1; at < pairs.size() && key_at(at) == key_at(first); ++at)
          value = combine(value, low_half(pairs[at]));
        return pack(key_at(first), value);
      });
}

}  // namespace shardscan
