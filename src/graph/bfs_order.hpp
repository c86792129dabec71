#pragma once

#include "graph/graph.hpp"

namespace shardscan {

/// How the vertices of one level of the search are arranged.
enum class LevelOrder : u8 {
  by_parent,
  /// It cuts about half as many edges where there are communities, but finding them costs more than
  /// one clustering gains. So it is for graphs that are stored.
  by_community,
};

/// A breadth-first position for each of the shard's vertices. It depends on the graph and its names
/// alone, so a stored graph is the same on any number of ranks.
///
/// The first search starts at the vertex of highest degree. What it does not reach within a fixed
/// number of thin levels (other components, long paths) is covered by searches from ever more
/// roots at once, so the number of collectives is bounded whatever the graph's diameter.
Array<Vertex> bfs_positions(Comm& comm, const Shard& shard, LevelOrder level_order);

}  // namespace shardscan
