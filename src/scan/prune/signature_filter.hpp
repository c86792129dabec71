#pragma once

#include "scan/prune/degree_filter.hpp"

namespace shardscan {

/// Adds to the survivors those edges of `to_test` that signatures cannot prove dissimilar. Few
/// vertices then have enough left to be in doubt, and most lists are never read again or pulled. No
/// edge may have a short list. Not for weighted cosine.
void filter_by_signature(Comm& comm, const ShardEdges& edges, const Threshold& threshold,
                         EdgeSet to_test, Survivors& survivors, Effort& effort);

}  // namespace shardscan
