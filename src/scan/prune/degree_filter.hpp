#pragma once

#include "scan/edges/undecided.hpp"
#include "scan/prune/degree_classes.hpp"

namespace shardscan {

/// A shard's edges, and what the filters so far have left of them.
struct Filtered {
  ShardEdges edges;
  /// The edges that have passed. The vertices are not started until count_passed.
  Undecided undecided;
  /// The same edges, with the cut ones still among them.
  OpenLists passed;
  /// Both arcs of the edges that have passed and have no short list, and of all cut edges.
  ArcSet is_long, is_cut;
  /// The arcs within the rank to a much longer list.
  ArcSet is_steep;
};

/// Passes the edges whose ends are close enough in degree to be similar.
Filtered filter_by_degree(Comm& comm, const Shard& shard, const DegreeClasses& classes, u32 quorum,
                          const Kernels& kernels);

/// Leaves each edge that has passed, and leads to a much longer list, to that end, which marks its
/// list once for all of them. It uses up `is_steep`.
void leave_steep_edges(const Team& team, Filtered& filtered);

/// Starts each vertex from its arcs that have passed, and from `further` edges if those are given.
void count_passed(const Team& team, Filtered& filtered, std::span<const u32> further = {});

}  // namespace shardscan
