#pragma once

#include <string>

#include "graph/graph.hpp"
#include "store/container.hpp"

namespace shardscan {

inline constexpr FileKind kGraphFile{"graph", 1};

void store_graph(Comm& comm, const std::string& path, const ShardedGraph& graph,
                 Attributes more = {});

/// Loads this rank's slice, after checking that it can fit and that it is a simple undirected
/// graph.
ShardedGraph load_stored_graph(Comm& comm, const ContainerReader& file, bool with_weights);

// The parts that an index shares with a stored graph.
Attributes describe_graph(const ShardedGraph& graph);
void add_graph(ContainerWriter& file, const ShardedGraph& graph);
/// The lists come as they were stored, sorted or not.
/// `first_arc` is set to where this rank's arcs begin.
ShardedGraph load_graph_parts(Comm& comm, const ContainerReader& file, bool with_weights,
                              u64& first_arc);
/// Fails unless every list ascends.
void check_lists_ascend(const Team& team, const ContainerReader& file, const Adjacency& lists);

}  // namespace shardscan
