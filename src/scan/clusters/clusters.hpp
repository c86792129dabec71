#pragma once

#include "comm/halo.hpp"
#include "scan/clusters/cluster_forest.hpp"
#include "scan/clusters/distributed_forest.hpp"
#include "shardscan/role.hpp"

namespace shardscan {

/// One of this rank's vertices, and one of its clusters. Memberships sort by vertex.
struct alignas(8) Membership {
  /// As in Assignment::clusters.
  Vertex cluster;
  Local vertex;
};

/// A vertex, and a cluster that it touches. Contacts sort by vertex.
struct alignas(8) Contact {
  /// The position of a core in the cluster.
  Position cluster;
  Position vertex;
};

/// The result for one shard, by local index. A cluster's id is the position of one of its cores,
/// the same on every rank, until number_clusters replaces it.
struct Assignment {
  Array<Role> roles;
  /// A core's cluster, one of a border's, or kNoVertex.
  Array<Vertex> clusters;
  /// The borders' other clusters, ascending.
  Array<Membership> further;

  /// The further memberships of one vertex.
  [[nodiscard]] std::span<const Membership> further_of(Local vertex) const {
    const auto [begin, end] =
        std::equal_range(further.begin(), further.end(), Membership{0, vertex},
                         [](Membership a, Membership b) { return a.vertex < b.vertex; });
    return {begin, end};
  }
};

/// Each rank's finished clusters, as they are joined across ranks. Only the roots of a rank's
/// forest take part in that, so joining takes time in proportion to the contracted graph.
class Clusters {
 public:
  /// `roles` must be Role::core for the cores and Role::outlier for every other vertex.
  Clusters(const Team& team, const Partition& owners, ClusterForest forest, Array<Role> roles);

  [[nodiscard]] bool is_core(Local vertex) const { return roles_[vertex] == Role::core; }
  /// The id so far of the cluster of a core, or of the border of a core on this rank. Any other
  /// vertex gets kNoVertex.
  [[nodiscard]] Position id(Local vertex) const {
    const bool is_member = either(is_core(vertex), roots_[vertex] != vertex);
    return Position(across_ranks_.find(roots_[vertex]) | (is_member ? 0 : kNoVertex));
  }

  /// Collective. Those ids by local index, with the ghosts'.
  Array<Position> ids_with_ghosts(Comm& comm, const Halo& halo) const;
  /// Collective. Brings such an array up to date, sending only what has changed.
  void update_ids(Comm& comm, const Halo& halo, Array<Position>& ids) const;

  /// Collective. The ends of the links must be ids as they are now.
  void join(Comm& comm, Array<Link> links) { across_ranks_.unite(comm, std::move(links)); }
  /// Makes borders of some own non-cores. The clusters may be named by any id that they have had.
  void add_borders(std::span<const Contact> contacts);

  /// Collective. It leaves every unclustered vertex as an outlier; find_hubs picks out the hubs.
  Assignment finish(Comm& comm) &&;

 private:
  const Team& team_;
  const Partition& owners_;
  // By own vertex.
  Array<Role> roles_;
  /// Each vertex's root in the rank's ClusterForest.
  Array<Local> roots_;
  /// Over the positions of those roots.
  DistributedForest across_ranks_;
  /// The borders' memberships that `roots_` does not show. They may repeat, or have old ids.
  Array<Membership> further_;
};

}  // namespace shardscan
