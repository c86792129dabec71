#pragma once

#include "graph/graph.hpp"
#include "scan/classify.hpp"

// What can be said about hubs and outliers from the clusters around them.
namespace shardscan {

/// A (hub, cluster) pair for each cluster that a neighbour of the hub is in, ascending; and
/// likewise for the outliers if `with_outliers`.
Array<Membership> touched_clusters(Comm& comm, const Shard& shard, const Assignment& assignment,
                                   bool with_outliers);

/// Synchronous label propagation from `clusters`. In each of up to ten rounds, all vertices at
/// kNoVertex take the value that is most common among their neighbours that have one, and of
/// equally common ones the lowest.
Array<Vertex> assign_by_vote(Comm& comm, const Shard& shard, std::span<const Vertex> clusters);

}  // namespace shardscan
