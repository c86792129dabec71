#pragma once

#include "scan/prune/degree_classes.hpp"
#include "scan/state/scan_state.hpp"

namespace shardscan {

/// Closes the open edges that signatures prove dissimilar, and those between two non-cores. Few
/// vertices then have enough edges left to be in doubt, and most lists are never read again or
/// sent. Returns how many tests this rank made. Not for weighted cosine.
u64 filter_by_signature(Comm& comm, ScanState& state, const DegreeClasses& classes, Edges edges);

}  // namespace shardscan
