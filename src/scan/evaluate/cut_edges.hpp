#pragma once

#include "comm/global_bits.hpp"
#include "scan/clusters/clusters.hpp"
#include "scan/evaluate/edge_evaluator.hpp"

// The steps that concern edges whose ends are on different ranks. All are collective.
namespace shardscan {

/// Decides the cut edges of the pivots that their own ranks could not settle.
void settle_pivots_across_ranks(Comm& comm, ScanState& state, Evaluators& evaluators);

/// Decides as many cut edges as it takes to settle every vertex.
void settle_across_ranks(Comm& comm, ScanState& state, Evaluators& evaluators);

/// Decides the cut edges that could still join two clusters or attach a border.
void decide_unjoined(Comm& comm, ScanState& state, Evaluators& evaluators, const Clusters& clusters,
                     const GlobalBits& is_core);

}  // namespace shardscan
