#pragma once

#include "graph/graph.hpp"
#include "scan/clusters/clusters.hpp"

namespace shardscan {

/// Gives every vertex its role, telling hubs from outliers in one collective pass.
Assignment classify(Comm& comm, const Shard& shard, Clusters clusters);

}  // namespace shardscan
