#pragma once

#include "graph/graph.hpp"
#include "scan/classify.hpp"
#include "shardscan/cluster_summary.hpp"

namespace shardscan {

/// Of the clusters whose numbers are this rank's in Partition::even(cluster_count).
Array<ClusterSummary> summarise_clusters(Comm& comm, const ShardedGraph& graph,
                                         const Assignment& assignment, u64 cluster_count);

}  // namespace shardscan
