#pragma once

#include "scan/state/scan_state.hpp"

namespace shardscan {

struct PruningPlan {
  bool locality = false;
  Edges signatures = Edges::none;
  bool sharing = false;
};

/// Predicts, from a sample of the open edges, cut ones included, which accelerators will save more
/// than they cost. What `tuning` sets is taken as it is. Every rank gets the same answer.
PruningPlan plan_pruning(Comm& comm, const ScanState& state, const Tuning& tuning);

}  // namespace shardscan
