#pragma once

#include "graph/graph.hpp"
#include "scan/classify.hpp"
#include "shardscan/cluster_summary.hpp"
#include "similarity/measure.hpp"

namespace shardscan {

/// Of the clusters whose numbers are this rank's in Partition::even(cluster_count). `epsilons` is
/// empty, or has that of each vertex's cluster.
Array<ClusterSummary> summarise_clusters(Comm& comm, const ShardedGraph& graph,
                                         const Assignment& assignment, u64 cluster_count,
                                         std::span<const Level> epsilons);

}  // namespace shardscan
