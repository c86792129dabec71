#pragma once

#include "scan/clusters/clusters.hpp"
#include "scan/evaluate/edge_evaluator.hpp"

namespace shardscan {

/// The reduce step: SCAN++'s refinement, made exact. Settles every vertex, merges local clusters
/// through the bridges that are cores, attaches borders, and joins the pieces across ranks. `pairs`
/// are those that the shuffle brought.
void reduce_local_clusters(Comm& comm, ScanState& state, Evaluators& evaluators, Array<u64> pairs,
                           Clusters& clusters);

}  // namespace shardscan
