#pragma once

#include <span>

#include "base/types.hpp"

namespace shardscan {

/// A bitmap with a running count beside each word. A value's rank is the number of set bits below
/// its own, and takes one population count.
struct RankedBits {
  const u64* words;
  const u32* before;
};

/// Copies the values that are not among the `count` from `first` on, and returns how many those
/// are. `out` must have room for all the values.
size_t copy_outside(std::span<const Vertex> values, Vertex first, Vertex count, Vertex* out);

/// Numbers the `count` values from `first` on from 0, and any other value by `count` plus its rank.
/// `numbers` may be where the values are.
void number_by_rank(RankedBits bits, Vertex first, Vertex count, std::span<const Vertex> values,
                    Vertex* numbers);

/// Replaces each value by `offset` plus its rank.
void replace_by_rank(RankedBits bits, Vertex offset, std::span<Vertex> values);

}  // namespace shardscan
