#pragma once

#include "index/index.hpp"

namespace shardscan {

/// This rank's stretch of the edges, in vertex order with the earlier end first.
struct EdgeLevels {
  /// pack(source, target) as places in `names`, with the edge's similarity in billionths, rounded
  /// down.
  Array<Keyed> edges;
  NameList names;
};

EdgeLevels list_edge_levels(Comm& comm, const SimilarityIndex& index);

}  // namespace shardscan
