#pragma once

#include "scan/clusters/clusters.hpp"
#include "scan/cores/core_status.hpp"
#include "scan/evaluate/evaluator.hpp"
#include "scan/pairs.hpp"

namespace shardscan {

/// Makes the clusters of one rank's inner edges. It starts from the local clusters, and merges them
/// along the further pairs and the `similar` edges. Then it decides the `open` edges at a core,
/// unless their ends are already in one cluster.
Clusters merge_within_rank(const Comm& comm, Evaluator& evaluator, InnerPairs pairs,
                           const CoreStatus& cores, ArcSet similar, ArcSet open);

}  // namespace shardscan
