#pragma once

#include "graph/graph.hpp"

// Copies are large, so they are made only by name.
namespace shardscan {

Names copy_of(const Team& team, const Names& names);
ShardedGraph copy_of(const Team& team, const ShardedGraph& graph, bool with_weights);

}  // namespace shardscan
