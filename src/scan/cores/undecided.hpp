#pragma once

#include "scan/cores/core_status.hpp"
#include "scan/edges/arc_set.hpp"

namespace shardscan {

/// What is left to find out. Each stage takes this, and hands on less of it.
struct Undecided {
  /// The edges that are not yet decided. Any other edge is dissimilar, lies between two non-cores,
  /// or has been returned as similar by a stage.
  EdgeSet open;
  CoreStatus cores;
};

}  // namespace shardscan
