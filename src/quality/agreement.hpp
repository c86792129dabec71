#pragma once

#include <span>

#include "comm/comm.hpp"

namespace shardscan {

/// In a labelling: a vertex that it does not cover. (kNoVertex is one that is on its own.)
inline constexpr Vertex kUnlabelled = kNoVertex - 1;

struct Agreement {
  /// The adjusted Rand index, and mutual information over the arithmetic mean of the entropies.
  double ari = 1, nmi = 1;
};

/// Compares two labellings of the ranks' vertices, over those that both cover.
Agreement compare_labellings(Comm& comm, std::span<const Vertex> first,
                             std::span<const Vertex> second);

}  // namespace shardscan
