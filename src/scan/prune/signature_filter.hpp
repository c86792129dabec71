#pragma once

#include "scan/prune/degree_filter.hpp"
#include "scan/scan.hpp"

namespace shardscan {

/// Of the `tested` edges between long lists, closes those that signatures prove dissimilar and
/// those between two non-cores, and counts each vertex's edges anew. Few vertices then have enough
/// left to be in doubt, and most lists are never read again or sent. Not for weighted cosine.
Filtered filter_by_signature(Comm& comm, Filtered filtered, Edges tested,
                             const DegreeClasses& classes, const Threshold& threshold,
                             Effort& effort);

}  // namespace shardscan
