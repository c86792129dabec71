#pragma once

#include "graph/graph.hpp"
#include "scan/clusters/clusters.hpp"
#include "shardscan/role.hpp"

namespace shardscan {

/// The result for one shard, by local index, before clusters have their numbers.
struct Assignment {
  Array<Role> roles;
  Clusters::Memberships memberships;
};

/// Gives every vertex its role, telling hubs from outliers in one collective pass.
Assignment classify(Comm& comm, const Shard& shard, Clusters& clusters);

}  // namespace shardscan
