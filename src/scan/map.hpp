#pragma once

#include "scan/evaluate/edge_evaluator.hpp"

namespace shardscan {

/// The map step: SCAN++'s local clustering. Going through the shard in order, each vertex that
/// could be a core and is nobody's bridge becomes a pivot, so pivots lie two similar edges apart.
/// A pivot's similar neighbours are its bridges, and a core pivot with its bridges is a local
/// cluster. A (bridge, local cluster) pair is left as its edge, in the set of similar ones.
///
/// A pivot's edges to larger vertices, to other pivots and to their bridges are left to the
/// reducer, which may not need them.
void map_local_clusters(Comm& comm, ScanState& state, Evaluators& evaluators);

}  // namespace shardscan
