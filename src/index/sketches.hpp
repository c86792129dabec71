#pragma once

#include "index/index.hpp"
#include "scan/edges/shard_edges.hpp"

namespace shardscan {

inline constexpr u64 kMostSamples = u64{1} << 20;

/// The level of every arc: exact where an end has no more neighbours than `recipe.samples`, and
/// otherwise estimated from sketches of that many samples (SimHash for the cosines, one-permutation
/// MinHash for Jaccard). Only sketches travel for the estimated edges.
Array<Level> estimate_levels(Comm& comm, const Shard& shard, const ShardEdges& edges,
                             const IndexRecipe& recipe);

}  // namespace shardscan
