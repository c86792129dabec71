#pragma once

#include <algorithm>
#include <vector>

#include "base/sort.hpp"
#include "base/team.hpp"

// Sorts on all of a rank's threads. They take as much memory again as what they sort.
namespace shardscan {

/// A stable counting sort of the indices below `count`: calls place(index, where it goes), and
/// returns where each of the groups begins and where the last ends.
template <class GroupOf, class Place>
std::vector<size_t> group_indices(const Team& team, size_t count, size_t groups,
                                  const GroupOf& group_of, const Place& place) {
  const size_t length = std::max<size_t>(4096, divide_up(count, size_t{2} * team.size()));
  auto group_at = Array<u32>::uninitialized(count);
  std::vector<std::vector<size_t>> next(divide_up(count, length));
  team.for_ranges(count, length, [&](size_t begin, size_t end, int) {
    std::vector<size_t> sizes(groups);
    for (size_t at = begin; at < end; ++at) group_at[at] = static_cast<u32>(group_of(at));
    for (size_t at = begin; at < end; ++at) ++sizes[group_at[at]];
    next[begin / length] = std::move(sizes);
  });
  std::vector<size_t> starts(groups + 1);
  for (size_t group = 0, total = 0; group < groups; starts[++group] = total) {
    for (std::vector<size_t>& part : next) total += std::exchange(part[group], total);
  }
  team.for_ranges(count, length, [&](size_t begin, size_t end, int) {
    size_t* const places = next[begin / length].data();
    for (size_t at = begin; at < end; ++at) place(at, places[group_at[at]]++);
  });
  return starts;
}

/// Cuts the values into ranges at sampled splitters, and has sort(span) finish each.
/// place_among(splitters, value) counts the splitters that are below the value.
template <class T, class Sort, class PlaceAmong>
void sort_in_ranges(const Team& team, Array<T>& values, const Sort& sort,
                    const PlaceAmong& place_among) {
  constexpr size_t kLeastRange = 2048, kSamplesPerRange = 16;
  const size_t ranges = std::min(size_t{4} * team.size(), values.size() / kLeastRange);
  if (team.size() == 1 || ranges < 2) return sort(std::span<T>(values));
  std::vector<T> sample(ranges * kSamplesPerRange), splitters;
  for (size_t at = 0; at < sample.size(); ++at)
    sample[at] = values[scale_to(mix(at + 1), values.size())];
  sort(std::span<T>(sample));
  for (size_t range = 1; range < ranges; ++range)
    splitters.push_back(sample[range * kSamplesPerRange]);

  auto grouped = Array<T>::uninitialized(values.size());
  const std::vector<size_t> starts = group_indices(
      team, values.size(), ranges,
      [&](size_t at) { return place_among(std::span<const T>(splitters), values[at]); },
      [&](size_t at, size_t to) { grouped[to] = values[at]; });
  values = std::move(grouped);
  team.run(ranges,
           [&](size_t range, int) { sort(values.slice(starts[range], starts[range + 1])); });
}

void sort_ascending(const Team& team, Array<u64>& keys);
void sort_ascending(const Team& team, Array<Keyed>& items);
void sort_unique(const Team& team, Array<u64>& keys);

/// For records of two 32-bit fields, which it sorts by the second and then by the first.
template <class Record>
void sort_unique(const Team& team, Array<Record>& records) {
  static_assert(std::endian::native == std::endian::little && alignof(Record) == sizeof(u64));
  Array<u64> keys = std::move(records).template cast<u64>();
  sort_unique(team, keys);
  records = std::move(keys).cast<Record>();
}

}  // namespace shardscan
