#pragma once

#include <span>

#include "comm/comm.hpp"
#include "shardscan/scores.hpp"

namespace shardscan {

/// In a labelling: a vertex that it does not cover. (kNoVertex is one that is on its own.)
inline constexpr Vertex kUnlabelled = kNoVertex - 1;

/// Compares two labellings of the ranks' vertices, over those that both cover.
Agreement compare_labellings(Comm& comm, std::span<const Vertex> first,
                             std::span<const Vertex> second);

/// `missing` and `unknown` are left to the caller.
TruthMatch match_truth(Comm& comm, std::span<const Vertex> clusters, std::span<const Vertex> truth);

}  // namespace shardscan
