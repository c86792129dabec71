#pragma once

#include "graph/sampled_graph.hpp"

namespace shardscan {

/// A graph's vertices in parts. Arrays are by local index.
struct Parts {
  /// The part's number, which is its vertex in `coarse`.
  Array<Vertex> part_of;
  /// A bit for each of the vertex's sampled arcs that stays within its part.
  Array<u32> inner_arcs;
  /// The heaviest vertex of each part.
  Array<bool> is_root;
  SampledGraph coarse;
};

/// Makes a part of the vertices with each label. A label is the number of any vertex.
Parts contract(Comm& comm, const SampledGraph& graph, const GlobalValues<Vertex>& labels);

}  // namespace shardscan
