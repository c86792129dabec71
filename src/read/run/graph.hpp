#pragma once

#include <vector>

#include "graph/graph.hpp"
#include "read/io/source.hpp"
#include "read/request.hpp"

namespace shardscan {

/// Reads the files of one graph, in any of the formats, and says what it decided. The graph is in
/// Order::input. The request's options must have passed checked_options.
ShardedGraph read_graph(Comm& comm, const std::vector<Source>& sources, const Request& request);

}  // namespace shardscan
