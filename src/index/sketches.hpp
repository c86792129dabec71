#pragma once

#include "index/index.hpp"

namespace shardscan {

inline constexpr u64 kMostSamples = u64{1} << 20;

/// The degree up to which a vertex is not sketched, as its list is no longer than a sketch.
constexpr u32 most_exact_degree(Measure measure, u64 samples) {
  return static_cast<u32>(measure == Measure::jaccard ? 3 * samples / 2 : samples);
}

/// The level of every arc: exact where an end has a low degree, and otherwise estimated from
/// sketches of `recipe.samples` samples (SimHash for the cosines, one-permutation MinHash for
/// Jaccard). Only sketches travel for the estimated edges.
Array<Level> estimate_levels(Comm& comm, const Shard& shard, const IndexRecipe& recipe);

}  // namespace shardscan
