#pragma once

#include "graph/graph.hpp"
#include "read/io/source.hpp"
#include "read/request.hpp"

namespace shardscan {

/// Names the i-th vertex of a graph that numbers them, from 0 or from 1, after row i of a file.
void read_vertex_names(Comm& comm, const std::vector<Source>& sources, const ReadOptions& options,
                       ShardedGraph& graph);

}  // namespace shardscan
