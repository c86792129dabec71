#pragma once

#include "scan/cores/undecided.hpp"
#include "scan/edges/shard_edges.hpp"
#include "scan/evaluate/required_overlap.hpp"
#include "scan/scan.hpp"

namespace shardscan {

struct Pruned {
  Undecided undecided;
  /// By own vertex: whether it has an open edge that another rank keeps.
  Array<bool> kept_elsewhere;
  /// Whether packing the lists is expected to pay on what is left.
  bool packing;
};

/// Leaves open only the edges that cheap and exact bounds cannot prove dissimilar, and in doubt
/// only the vertices with enough of those for a core.
Pruned prune(Comm& comm, const ShardEdges& edges, const RequiredOverlap& required, u64 mu,
             const Tuning& tuning, Effort& effort);

}  // namespace shardscan
