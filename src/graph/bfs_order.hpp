#pragma once

#include "graph/coarsening.hpp"

namespace shardscan {

/// A position for each of the graph's vertices: the parts one after another as `part_positions` has
/// them, which is by local index in the coarse graph, and each in breadth-first order from its
/// root.
Array<Vertex> order_within_parts(Comm& comm, const SampledGraph& graph, const Parts& parts,
                                 std::span<const Vertex> part_positions);

}  // namespace shardscan
