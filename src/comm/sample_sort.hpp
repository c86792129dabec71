#pragma once

#include <span>

#include "base/strings.hpp"
#include "comm/partition.hpp"

namespace shardscan {

/// The ranks' keys in one ascending sequence.
template <class Keys>
struct Sorted {
  /// Which stretch of the sequence each rank holds.
  Partition partition;
  /// This rank's stretch.
  Keys keys;
  /// For each key that this rank passed in, its place in the sequence.
  Array<Vertex> places;
};

// There may be up to kMaxVertices keys in all. Equal ones end up side by side on one rank.
Sorted<Array<u64>> sample_sort(Comm& comm, std::span<const u64> keys);
/// Bytewise.
Sorted<Strings> sample_sort(Comm& comm, const Strings& keys);

/// This rank's stretch of all ranks' items, by key and then by value.
Array<Keyed> sample_sort(Comm& comm, const Array<Keyed>& items);

/// As sample_sort, with each key kept once. A rank's own keys must all differ.
Sorted<Array<u64>> sort_distinct(Comm& comm, std::span<const u64> keys);

/// Each key's place among all ranks', with equal ones in the order of their ranks and indices.
Array<Vertex> stable_places(Comm& comm, std::span<const u64> keys);

}  // namespace shardscan
