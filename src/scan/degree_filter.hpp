#pragma once

#include "scan/workspace.hpp"

namespace shardscan {

/// Opens the edges whose ends are close enough in degree to be similar, and starts each vertex's
/// standing from how many of its edges those are.
void filter_by_degree(Comm& comm, Workspace& work);

}  // namespace shardscan
