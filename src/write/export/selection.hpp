#pragma once

#include <optional>
#include <span>
#include "graph/graph.hpp"
#include "scan/classify.hpp"

namespace shardscan {

/// The part of a graph that is exported, as far as it belongs to this rank's rows.
struct Subgraph {
  /// Ascending.
  Array<Vertex> rows;
  /// pack(row, ordinal) for each edge, ascending. It is listed at the end that its ordinals pick.
  Array<u64> edges;
  std::optional<Array<double>> weights;
};

/// With no `clusters`, the whole graph; otherwise their members and the hubs that touch them.
Subgraph select_subgraph(Comm& comm, const ShardedGraph& graph, const Assignment& assignment,
                         std::vector<u64> clusters, bool with_weights);

}  // namespace shardscan
