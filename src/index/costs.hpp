#pragma once

#include "index/index.hpp"

namespace shardscan {

/// Rough times to build an index by each method, in probes of a list.
struct MethodCosts {
  double intersections, products, sampled;
};

MethodCosts estimate_costs(Comm& comm, const ShardedGraph& graph, const IndexRecipe& recipe);

}  // namespace shardscan
