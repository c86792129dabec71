#pragma once

#include "scan/edges/shard_edges.hpp"
#include "scan/evaluate/required_overlap.hpp"
#include "scan/scan.hpp"

namespace shardscan {

struct PruningPlan {
  FilterScope signatures = FilterScope::none;
  bool packing = false;
};

/// Predicts, from a sample of the edges between long lists, cut ones included, which accelerators
/// will save more than they cost. What `tuning` sets is taken as it is, but weighted cosine allows
/// neither. Every rank gets the same answer.
PruningPlan plan_pruning(Comm& comm, const ShardEdges& edges, const RequiredOverlap& required,
                         u32 min_similar, const Tuning& tuning);

}  // namespace shardscan
