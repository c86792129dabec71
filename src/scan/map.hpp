#pragma once

#include "scan/cut_edges.hpp"

namespace shardscan {

/// The map step: SCAN++'s local clustering. Going through the shard in order, each vertex that
/// could be a core and is nobody's bridge becomes a pivot, so pivots lie two similar edges apart.
/// A pivot's similar neighbours are its bridges, and a core pivot with its bridges is a local
/// cluster. A (bridge, local cluster) pair within the rank is left as the state of its edge.
void map_local_clusters(Comm& comm, Workspace& work, Settlers& settlers, CutEdges& cut);

}  // namespace shardscan
