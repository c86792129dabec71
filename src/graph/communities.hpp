#pragma once

#include "graph/graph.hpp"

namespace shardscan {

/// A guess at each vertex's community, as a label below the number of vertices, from a few rounds
/// of label propagation. It depends on the graph and its names alone. It only serves locality.
Array<Vertex> guess_communities(Comm& comm, const Shard& shard);

}  // namespace shardscan
