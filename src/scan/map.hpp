#pragma once

#include "scan/cores/undecided.hpp"
#include "scan/evaluate/evaluator.hpp"
#include "scan/pairs.hpp"

namespace shardscan {

struct Mapped {
  LocalClusters clusters;
  /// No edge of a pivot is open. Every pivot is marked as a non-core for now; settle_cores corrects
  /// that from LocalClusters::core_pivots.
  Undecided undecided;
};

/// The map step: SCAN++'s local clustering. Going through the shard in order, each vertex that
/// could be a core becomes a pivot unless a neighbour on its rank is one, so a rank's pivots mostly
/// lie two or more hops apart. Every edge of a pivot is decided. Its similar neighbours are its
/// bridges, and a core pivot with its bridges is a local cluster.
///
/// A vertex with an open edge that is `kept_elsewhere` is passed over. So a pivot's rank decides
/// all its edges, and no open edge joins two ranks' pivots. Threads choose concurrently, so two
/// pivots of one rank may be neighbours. Each is then a bridge of the other.
///
/// A vertex of about twice the mean degree plus twice μ, or more, is passed over too, since the
/// reducer would stop after a few of its edges. Nor is a vertex taken whose neighbours all have a
/// pivot beside them: it would add many pairs and few bridges.
Mapped map_local_clusters(Comm& comm, Evaluator& evaluator, Undecided undecided,
                          const Array<bool>& kept_elsewhere, const Tuning& tuning, Effort& effort);

}  // namespace shardscan
