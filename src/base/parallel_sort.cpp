#include "base/parallel_sort.hpp"

namespace shardscan {
namespace {

template <class T>
void sort_by_vectors(const Team& team, Array<T>& values) {
  sort_in_ranges(
      team, values, [](std::span<T> range) { sort_ascending(range); },
      [](std::span<const T> splitters, T value) { return lower_bound_index(splitters, value); });
}

}  // namespace

void sort_ascending(const Team& team, Array<u64>& keys) { sort_by_vectors(team, keys); }
void sort_ascending(const Team& team, Array<Keyed>& items) { sort_by_vectors(team, items); }

void sort_unique(const Team& team, Array<u64>& keys) {
  if (team.size() == 1) return sort_unique(keys);
  sort_ascending(team, keys);
  keys = team.collect<u64>(
      keys.size(), [&](size_t at) { return at == 0 || keys[at] != keys[at - 1]; },
      [&](size_t at) { return keys[at]; });
}

}  // namespace shardscan
