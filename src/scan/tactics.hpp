#pragma once

#include "scan/workspace.hpp"

namespace shardscan {

struct Tactics {
  bool signatures = false;
  bool sharing = false;
};

/// Predicts, from a few hundred sampled edges, which accelerators will save more than they cost.
/// What `tuning` sets is taken as it is. Every rank gets the same answer.
Tactics choose_tactics(Comm& comm, const Workspace& work, const Tuning& tuning);

}  // namespace shardscan
