#pragma once

#include "scan/edges/undecided.hpp"
#include "scan/evaluate/evaluator.hpp"
#include "scan/pairs.hpp"

namespace shardscan {

struct Mapped {
  LocalClusters clusters;
  /// No pivot is in doubt. An inner edge to a pivot is decided, though it may still be in the set.
  Undecided undecided;
};

/// The map step: SCAN++'s local clustering. Going through the shard in order, each vertex that
/// could be a core, and knows all its open edges, becomes a pivot unless one of them leads to a
/// pivot. So pivots lie at least two hops apart. Every edge of a pivot is decided. Its similar
/// neighbours are its bridges, and a core pivot with its bridges is a local cluster.
///
/// Ranks and threads choose side by side, so where their ranges meet, two pivots may be neighbours.
/// Each is then a bridge of the other.
Mapped map_local_clusters(Comm& comm, Evaluator& evaluator, Undecided undecided,
                          OpenLists open_lists, const Tuning& tuning, Effort& effort);

}  // namespace shardscan
