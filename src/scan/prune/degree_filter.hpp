#pragma once

#include "scan/edges/undecided.hpp"
#include "scan/prune/degree_classes.hpp"

namespace shardscan {

/// What the degrees tell of each arc. Each of these sets holds both arcs of an edge, or neither.
struct ArcKinds {
  /// The ends are close enough in degree to be similar.
  ArcSet passed;
  /// It has passed, and neither list is short.
  ArcSet is_long;
  ArcSet is_cut;
};

struct FilteredByDegree {
  ShardEdges edges;
  /// The edges that have passed, and the vertices with enough of them for a core.
  Undecided undecided;
  ArcKinds kinds;
};

FilteredByDegree filter_by_degree(Comm& comm, const Shard& shard, const DegreeClasses& classes,
                                  u32 quorum, const Kernels& kernels);

}  // namespace shardscan
