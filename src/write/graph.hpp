#pragma once

#include <string>

#include "graph/graph.hpp"

namespace shardscan {

/// The order that write_graph needs for this path: `stored` for a stored graph.
Order order_to_write(const std::string& path, Order stored);

/// Writes a stored graph, or an edge list, as the path's ending asks. An edge list has
/// each edge once, in vertex order, and a self-loop for each vertex without edges, so that it reads
/// back as the same graph.
void write_graph(Comm& comm, const std::string& path, ShardedGraph graph);

}  // namespace shardscan
