#pragma once

#include "graph/graph.hpp"
#include "graph/merge_weights.hpp"

namespace shardscan {

// Changes to a graph that keep its order. The lists are edited in place, so a small change costs
// about as much as copying them. The other graph must be in Order::input.

/// Adds the vertices and edges of `more`, which must have weights if `graph` has. New vertices get
/// the last positions.
void add_edges(Comm& comm, ShardedGraph& graph, const ShardedGraph& more, MergeWeights merge);

/// Removes the edges that `unwanted` has too. Their vertices stay.
void remove_edges(Comm& comm, ShardedGraph& graph, const ShardedGraph& unwanted);

}  // namespace shardscan
