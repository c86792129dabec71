#pragma once

#include "scan/edges/demand.hpp"
#include "scan/edges/undecided.hpp"
#include "scan/scan.hpp"

namespace shardscan {

struct Pruned {
  ShardEdges edges;
  Undecided undecided;
  OpenLists open_lists;
  /// Whether similarity sharing is expected to pay on what is left.
  bool sharing;
};

/// Leaves open only the edges that cheap and exact bounds cannot prove dissimilar, and in doubt
/// only the vertices with enough of those for a core.
Pruned prune(Comm& comm, const Shard& shard, const Demand& demand, u64 mu, const Tuning& tuning,
             Effort& effort);

}  // namespace shardscan
