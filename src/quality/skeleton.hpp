#pragma once

#include "index/index.hpp"

namespace shardscan {

/// gSkeletonClu's core-connected maximum spanning forest, with each border hung on its attractor.
/// Its links of at least some level span the clusters at that epsilon. Every rank holds all of it:
/// a few words for each vertex, and nothing for an edge.
struct Skeleton {
  struct Link {
    Vertex a, b;
    Level level;
  };

  u64 mu = 0;
  /// By descending level.
  Array<Link> links;
  /// By position: the highest epsilon at which the vertex is in a cluster, or 0.
  Array<Level> joins_at;
  Array<Vertex> ordinals;
};

Skeleton build_skeleton(Comm& comm, const Index& index, u64 mu);

/// Links between ordinals that make the same clusters at every level. Among links of equal level a
/// skeleton chooses by position; these are the same in whatever order the graph is stored.
Array<Skeleton::Link> canonical_links(const Team& team, const Skeleton& skeleton);

/// An array over all positions, of which each rank supplies value(local index) for its own.
template <class T, class Value>
Array<T> replicate(Comm& comm, const Partition& owners, const Value& value) {
  // Ranks fill whole words of zeros with their parts, and OR them together.
  Array<T> all(divide_up(owners.total() * sizeof(T), sizeof(u64)) * sizeof(u64) / sizeof(T));
  comm.team().for_each(owners.count(),
                       [&](Vertex vertex) { all[owners.first() + vertex] = value(vertex); });
  comm.or_each({reinterpret_cast<u64*>(all.data()), all.size() * sizeof(T) / sizeof(u64)});
  all.resize(owners.total());
  return all;
}

}  // namespace shardscan
