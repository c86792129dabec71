#pragma once

#include "index/index.hpp"
#include "scan/edges/shard_edges.hpp"

namespace shardscan {

/// The level of every arc, from intersecting the lists of each edge once. Given `most_degree`, only
/// the edges with an end of at most that degree come out right.
Array<Level> intersect_for_levels(Comm& comm, const Shard& shard, const ShardEdges& edges,
                                  const IndexRecipe& recipe, u32 most_degree = ~u32{0});

}  // namespace shardscan
