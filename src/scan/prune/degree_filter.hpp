#pragma once

#include "scan/cores/edge_tally.hpp"
#include "scan/edges/shard_edges.hpp"
#include "scan/scan.hpp"

namespace shardscan {

/// The edges that no filter can prove dissimilar. Each filter adds those that it is the last to
/// see.
struct Survivors {
  EdgeSet edges;
  /// How many of them each own vertex and ghost has, counting only the edges that this rank keeps.
  EdgeTally counts;
};

/// Passes the edges whose ends are close enough in degree to be similar. Of those, it returns the
/// ones between long lists that are to be `tested` by signatures, and the rest are survivors.
/// It sets the own vertices' counts, to which later filters add, and so must come first.
EdgeSet filter_by_degree(const Comm& comm, const ShardEdges& edges, FilterScope tested,
                         Survivors& survivors, Effort& effort);

}  // namespace shardscan
