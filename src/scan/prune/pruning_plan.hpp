#pragma once

#include "scan/edges/demand.hpp"
#include "scan/prune/degree_filter.hpp"
#include "scan/scan.hpp"

namespace shardscan {

struct PruningPlan {
  Edges signatures = Edges::none;
  bool sharing = false;
};

/// Predicts, from a sample of the open edges between long lists, cut ones included, which
/// accelerators will save more than they cost. What `tuning` sets is taken as it is. Every rank
/// gets the same answer.
PruningPlan plan_pruning(Comm& comm, const Filtered& filtered, const Demand& demand,
                         const Tuning& tuning);

}  // namespace shardscan
