#pragma once

#include "scan/clusters.hpp"
#include "scan/judge.hpp"

// The steps that concern edges whose ends are on different ranks. All are collective.
namespace shardscan {

/// Decides the cut edges of the pivots that their own ranks could not settle.
void settle_pivots_across_ranks(Comm& comm, Workspace& work, Judges& judges);

/// Decides as many cut edges as it takes to settle every vertex.
void settle_across_ranks(Comm& comm, Workspace& work, Judges& judges);

/// Decides the cut edges that could still join two clusters or attach a border.
void decide_unjoined(Comm& comm, Workspace& work, Judges& judges, const Clusters& clusters);

/// The shuffle: uses up the similar cut edges of the cores known so far, and takes a (bridge, local
/// cluster) pair across each. Returns those that arrive, packed and ascending. A local cluster is
/// named by its pivot.
Array<u64> shuffle_bridges(Comm& comm, Workspace& work);

/// As shuffle_bridges, for all the similar cut edges that are left once every vertex is settled.
Array<u64> shuffle_remaining_pairs(Comm& comm, Workspace& work, const Clusters& clusters);

}  // namespace shardscan
