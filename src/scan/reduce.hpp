#pragma once

#include "scan/cut_edges.hpp"

namespace shardscan {

/// The reduce step: SCAN++'s refinement, made exact. It settles every bridge, merges local clusters
/// through the bridges that are cores, joins the pieces across ranks and attaches the borders. An
/// edge is evaluated only if it could still change one of those. `pairs` came from the shuffle.
void reduce_local_clusters(Comm& comm, Workspace& work, Settlers& settlers, CutEdges& cut,
                           Array<u64> pairs);

}  // namespace shardscan
