#pragma once

#include <string>
#include <vector>

#include "graph/graph.hpp"
#include "scan/classify.hpp"

namespace shardscan {

/// What the report shows of a clustering. Its size is bounded, whatever the graph's.
struct Overview {
  static constexpr size_t kMostClusters = 20, kMostHubs = 12, kMostMapHubs = 40;
  static constexpr size_t kMostMembers = 4, kMostJoined = 4;
  /// A graph with no more vertices than this is drawn whole.
  static constexpr u64 kMostDrawnVertices = 400;

  struct Cluster {
    Vertex number;
    u32 size;
    /// Those of highest degree.
    std::vector<std::string> members;
  };
  struct Hub {
    std::string name;
    u32 degree, clusters;
    /// Bit i is set if it touches largest[i].
    u32 touched;
    /// The lowest of its clusters; only for `hubs`.
    std::vector<Vertex> joined{};
  };
  struct Node {
    std::string name;
    Vertex cluster;
    Role role;
  };

  /// At k, the clusters with from 2^k to 2^(k+1) - 1 members.
  std::array<u64, 32> size_counts{};
  /// The clusters with fewer rows than mu.
  u64 below_mu = 0;
  std::vector<Cluster> largest;
  /// Those that touch most clusters, and those that touch most of the largest.
  std::vector<Hub> hubs, map_hubs;
  /// At i * kMostClusters + j, for i < j: the hubs that touch both largest[i] and largest[j].
  std::array<u64, kMostClusters * kMostClusters> hubs_between{};

  /// Empty unless the graph is drawn whole. An edge is pack(node, node).
  std::vector<Node> nodes;
  std::vector<u64> edges;
};

/// The assignment's clusters must be numbered. Every rank gets the same overview.
Overview survey(Comm& comm, const ShardedGraph& graph, const Assignment& assignment,
                u64 cluster_count, u64 mu);

}  // namespace shardscan
