#pragma once

#include "graph/adjacency.hpp"
#include "similarity/kernels.hpp"

namespace shardscan {

/// A second form, as a sparse bitmap, for those of a table's lists whose members lie close together
/// in the order, as in a near-clique. It is SCAN++'s similarity sharing by position: what
/// neighbours have in common is counted a word at a time.
class PackedLists {
 public:
  /// Whether packing would gain on this list.
  static bool suits(List list, const Kernels& kernels) {
    return words_if_packed(list, kernels) > 0;
  }

  /// With no list packed.
  PackedLists() = default;
  PackedLists(const Team& team, const Adjacency& lists, const Kernels& kernels);

  [[nodiscard]] bool empty() const { return words_.empty(); }
  /// The list that begins at an arc; empty if it is not packed.
  [[nodiscard]] PackedList at(u64 first_arc, u32 degree) const {
    if (degree < kLeastDegree || empty()) return {};
    const u64* const bounds = &starts_[first_arc / kLeastDegree];
    return words_.slice(bounds[0], bounds[1]);
  }

 private:
  /// Shorter lists are compared in a few vector steps as they are.
  static constexpr u32 kLeastDegree = 32;
  /// With fewer members in a word on average, packing gains little and takes more memory than the
  /// list.
  static constexpr u32 kLeastDensity = 4;

  static u32 words_if_packed(List list, const Kernels& kernels);

  /// By first arc over kLeastDegree, which differs between any two lists that are long enough.
  Array<u64> starts_;
  Array<PackedWord> words_;
};

}  // namespace shardscan
