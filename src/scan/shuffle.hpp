#pragma once

#include "comm/global_bits.hpp"
#include "scan/clusters/clusters.hpp"
#include "scan/state/scan_state.hpp"

namespace shardscan {

/// The shuffle step: uses up the similar cut edges of the cores known so far, and takes a (bridge,
/// local cluster) pair across each. Returns those that arrive, packed and ascending. A local
/// cluster is named by its pivot. Pairs within a rank do not travel.
Array<u64> shuffle_bridges(Comm& comm, ScanState& state);

/// As shuffle_bridges, for all the similar cut edges that are left once every vertex is settled.
Array<u64> shuffle_remaining_pairs(Comm& comm, ScanState& state, const Clusters& clusters,
                                   const GlobalBits& is_core);

}  // namespace shardscan
