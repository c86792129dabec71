#pragma once

#include "quality/masses.hpp"
#include "quality/skeleton.hpp"

namespace shardscan {

struct EdgeSums {
  u64 mass = 0, count = 0;

  EdgeSums& operator+=(const EdgeSums& more) {
    mass += more.mass;
    count += more.count;
    return *this;
  }
};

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
/// at once. It is named after its leader: its highest vertex in the skeleton. The nodes of one
/// leader are a chain, of which each is the parent of the one before.
///
/// No merges are made one after another. A link takes its vertex's cluster at that level into that
/// of the first vertex above that has a weaker link or none, and the skeleton is only as deep as
/// Boruvka's rounds are many. So the sums take one sort, one step for each node, and one scan along
/// the chains.
struct MergeTree {
  /// Of a parent; kNoVertex and 0 for none.
  struct Place {
    Vertex node = kNoVertex;
    Level level = 0;
  };
  struct Node {
    ClusterSums sums;
    Vertex leader;
    Level level;
    Place parent;
  };

  /// By leader, and then by descending level.
  Partition node_owners;
  Array<Node> nodes;

  /// By round of the leader's link, and then for the roots: this rank's nodes, ascending. A chain
  /// hangs from one of a later round.
  std::vector<Array<u32>> nodes_in;
  /// Whether this rank's last chain goes on at a later rank.
  bool last_chain_goes_on = false;

  // By local index.
  Array<Place> leaf_parents;
  /// The leader of the cluster that the vertex's link leads into, or kNoVertex.
  Array<Vertex> absorbers;

  [[nodiscard]] bool ends_chain(size_t at) const {
    return at + 1 == nodes.size() ? !last_chain_goes_on : nodes[at + 1].leader != nodes[at].leader;
  }
};

/// Calls body(begin, end, thread) on runs of items that split no chain.
template <class LeaderAt, class Body>
void for_whole_chains(const Team& team, size_t count, const LeaderAt& leader_at, const Body& body) {
  team.for_ranges(count, team.light_grain(count), [&](size_t begin, size_t end, int thread) {
    const auto splits = [&](size_t at) {
      return at > 0 && at < count && leader_at(at - 1) == leader_at(at);
    };
    while (begin < end && splits(begin)) ++begin;
    if (begin == end) return;
    while (splits(end)) ++end;
    body(begin, end, thread);
  });
}

/// Without `masses`, the nodes get no inner edges. Without `volumes`, which are by local index, a
/// vertex's is its degree.
MergeTree build_merge_tree(Comm& comm, const Shard& shard, const Skeleton& skeleton,
                           const Masses* masses = nullptr, std::span<const u64> volumes = {});

}  // namespace shardscan
