#pragma once

#include "quality/masses.hpp"
#include "quality/skeleton.hpp"

namespace shardscan {

struct EdgeSums {
  u64 mass = 0, count = 0;

  EdgeSums& operator+=(const EdgeSums& more) {
    mass += more.mass;
    count += more.count;
    return *this;
  }
};

/// By local index: the edges that come inside a cluster with the vertex's link, which is the
/// weakest on the skeleton's path between their ends.
Array<EdgeSums> edges_by_link(Comm& comm, const Shard& shard, const Skeleton& skeleton,
                              const Masses& masses);

}  // namespace shardscan
