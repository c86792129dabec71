#pragma once

#include <span>

#include "index/index.hpp"
#include "shardscan/scores.hpp"

namespace shardscan {

/// `clusters` gives each vertex of the shard a number below `cluster_count`, or kNoVertex for one
/// that is on its own. Modularity is weighted if the index's measure is.
Scores score_clustering(Comm& comm, const SimilarityIndex& index, std::span<const Vertex> clusters,
                        u64 cluster_count);
/// The one score that needs no similarities.
double modularity_of(Comm& comm, const ShardedGraph& graph, Measure measure,
                     std::span<const Vertex> clusters, u64 cluster_count);

}  // namespace shardscan
