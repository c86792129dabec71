#pragma once

#include <string>
#include <vector>

#include "graph/graph.hpp"
#include "io/formats/layout.hpp"

namespace shardscan {

/// Reads the text files of one graph, in any of the formats, and says what it decided. The graph is
/// in Order::input. The request's options must have passed checked_options.
ShardedGraph read_text_graph(Comm& comm, const std::vector<std::string>& files,
                             const Request& request);

}  // namespace shardscan
