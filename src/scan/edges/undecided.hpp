#pragma once

#include "scan/edges/core_status.hpp"
#include "scan/edges/shard_edges.hpp"
#include "scan/edges/vertex_set.hpp"

namespace shardscan {

/// What is left to find out. Each stage takes this, and hands on less of it. No edge outside
/// `edges` can make a core of a vertex that is in doubt, unless a stage has returned it as similar.
struct Undecided {
  /// Not decided yet, and not known to be of no consequence.
  EdgeSet edges;
  CoreStatus cores;
};

/// The open edges within a rank as each vertex sees them in its own list, and so at both arcs.
struct OpenLists {
  ArcSet arcs;
  /// The vertices with an open edge that is left to its other end.
  VertexSet incomplete;
};

}  // namespace shardscan
