#pragma once

#include <string>
#include <vector>
#include "graph/graph.hpp"
#include "shardscan/statistics.hpp"
#include "similarity/measure.hpp"

namespace shardscan {

/// What the advice needs to know of the graph.
struct GraphTraits {
  /// No two neighbours of a vertex are linked, in a sample of some thousand such pairs.
  bool is_triangle_free = false;
  u32 least_degree = 0;
};

GraphTraits find_traits(Comm& comm, const Shard& shard, bool lists_ascend);

/// What to try next if the clustering that `all` describes is degenerate; otherwise nothing.
std::vector<Message> advise(const Statistics& all, const GraphTraits& traits);

/// Weighted cosine takes a vertex's weight to itself as 1, so it does not suit far heavier edges.
void notice_heavy_weights(Comm& comm, const Adjacency& lists, Measure measure);

}  // namespace shardscan
