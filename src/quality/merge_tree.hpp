#pragma once

#include "quality/link_edges.hpp"

namespace shardscan {

/// Sums over the vertices of a cluster.
struct ClusterSums {
  u64 volume = 0;
  EdgeSums inner;
  u32 size = 0;
  /// The complement of the lowest ordinal, so that zeroed memory is an empty set.
  u32 not_first = 0;

  [[nodiscard]] Vertex first() const { return ~not_first; }

  ClusterSums& operator+=(const ClusterSums& more) {
    volume += more.volume;
    inner += more.inner;
    size += more.size;
    not_first = std::max(not_first, more.not_first);
    return *this;
  }
};

/// The clusters at every epsilon. A node is a cluster at the level at which its children merge, all
/// at once. It is named after its top: its highest vertex in the skeleton. The nodes of one top are
/// a chain, of which each is the parent of the one before.
///
/// No merges are made one after another. A link takes all below it into the cluster of the first
/// vertex above that has a weaker link, and the skeleton is only as deep as Boruvka's rounds are
/// many. So the sums take one pass for each round, one sort, and one scan along the chains.
struct MergeTree {
  /// Of a parent; kNoVertex and 0 for none.
  struct Place {
    Vertex node = kNoVertex;
    Level level = 0;
  };
  struct Node {
    ClusterSums sums;
    Vertex top;
    Level level;
    Place parent;
    /// The round of the top's link, or Skeleton::rounds. A chain hangs from one of a later round.
    u8 round;
    bool ends_chain;
  };

  /// By top, and then by descending level.
  Partition node_owners;
  Array<Node> nodes;

  // By local index.
  Array<Place> leaf_parents;
  /// The top of the cluster that the vertex's link leads into, or kNoVertex.
  Array<Vertex> absorbers;
};

/// `volumes` and `edges` are by local index, or empty if those sums are not wanted.
MergeTree build_merge_tree(Comm& comm, const Shard& shard, const Skeleton& skeleton,
                           std::span<const u64> volumes, std::span<const EdgeSums> edges);

}  // namespace shardscan
