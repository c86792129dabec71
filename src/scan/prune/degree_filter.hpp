#pragma once

#include "scan/prune/degree_classes.hpp"
#include "scan/state/scan_state.hpp"

namespace shardscan {

/// Opens the edges whose ends are close enough in degree to be similar, and starts each vertex's
/// core status from how many of its edges those are.
void filter_by_degree(Comm& comm, ScanState& state, const DegreeClasses& classes);

}  // namespace shardscan
