#pragma once

#include <span>

#include "index/index.hpp"

namespace shardscan {

/// docs/choosing-epsilon.md defines these.
struct Scores {
  double modularity = 0, qs = 0, performance = 0, coverage = 0;
};

/// `clusters` gives each vertex of the shard a number below `cluster_count`, or kNoVertex for one
/// that is on its own. Modularity is weighted if the index's measure is.
Scores score_clustering(Comm& comm, const SimilarityIndex& index, std::span<const Vertex> clusters,
                        u64 cluster_count);

}  // namespace shardscan
