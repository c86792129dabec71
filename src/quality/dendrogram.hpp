#pragma once

#include "quality/skeleton.hpp"

namespace shardscan {

/// A row of a linkage matrix. A node is an ordinal, or the number of vertices plus the index of the
/// row that made it.
struct Linkage {
  u64 left, right;
  Level level;
  u32 size;
};

/// This rank's stretch of the skeleton's merges as a binary tree, with one row fewer than there are
/// vertices: the last join what is left, at level 0. It does not depend on the stored order.
Array<Linkage> build_dendrogram(Comm& comm, const Shard& shard, const Skeleton& skeleton);

}  // namespace shardscan
