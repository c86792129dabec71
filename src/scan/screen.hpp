#pragma once

#include "scan/workspace.hpp"

namespace shardscan {

/// Closes the open edges that signatures prove dissimilar, and those between two non-cores. Few
/// vertices then have enough edges left to be in doubt, and most lists are never read again or
/// sent. Returns how many tests this rank made. Not for weighted cosine.
u64 screen_by_signature(Comm& comm, Workspace& work);

}  // namespace shardscan
