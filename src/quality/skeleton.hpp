#pragma once

#include "index/index.hpp"

namespace shardscan {

/// A forest that connects vertices at the same levels as gSkeletonClu's core-connected maximum
/// spanning forest does, with each border hung on its attractor: its links of at least some level
/// span the clusters at that epsilon. It records Boruvka's rounds, so it is only as deep as they
/// are many. Arrays are by local index.
struct Skeleton {
  /// From the vertex that stood for a component to the one that stands for the component which took
  /// it in.
  struct Link {
    Vertex parent = kNoVertex;
    Level level = 0;
  };

  u64 mu = 0;
  Array<Link> links;
  /// The round in which the link was made. A parent's is later.
  Array<u8> link_rounds;
  u8 rounds = 0;
  /// The highest epsilon at which the vertex is in a cluster, or 0.
  Array<Level> joins_at;
};

Skeleton build_skeleton(Comm& comm, const SimilarityIndex& index, u64 mu);

}  // namespace shardscan
