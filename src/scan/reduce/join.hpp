#pragma once

#include "scan/clusters/clusters.hpp"
#include "scan/cores/core_status.hpp"
#include "scan/evaluate/evaluator.hpp"
#include "scan/pairs.hpp"

namespace shardscan {

/// Joins the ranks' clusters along the pairs that have `arrived` and the `similar` cut edges. Then
/// it decides the `open` cut edges that could still join two clusters or attach a border.
void join_across_ranks(Comm& comm, Evaluator& evaluator, const CoreStatus& cores,
                       std::span<const BridgePair<Position>> arrived, ArcSet similar,
                       const ArcSet& open, Clusters& clusters);

}  // namespace shardscan
