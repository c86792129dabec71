#pragma once

#include "comm/partition.hpp"
#include "scan/clusters/cluster_forest.hpp"
#include "shardscan/role.hpp"

namespace shardscan {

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
  /// `roles` tells the cores, and has every other vertex as an outlier.
  Clusters(const Team& team, const Partition& owners, ClusterForest forest, Array<Role> roles);

  [[nodiscard]] bool is_core(Local vertex) const { return roles_[vertex] == Role::core; }
  /// Whether it is a core, or the border of one on this rank.
  [[nodiscard]] bool is_member(Local vertex) const {
    return either(is_core(vertex), roots_[vertex] != vertex);
  }
  /// The id so far of a member's cluster. Any other vertex gets its own position.
  [[nodiscard]] Position id(Local vertex) const { return hook_of(Local(roots_[vertex])); }

  /// Takes the similar edges between this rank's vertices and other ranks' cores: a core's cluster
  /// is joined with the other's, and any other vertex becomes a border.
  void join(Comm& comm, const Array<Contact>& contacts);

  /// Every vertex in no cluster is still an outlier.
  Assignment finish(Comm& comm) &&;

 private:
  /// Two clusters that are one. Links sort by their higher end.
  struct alignas(8) Link {
    Position lower, higher;
  };

  [[nodiscard]] Position hook_of(Local root) const {
    return Position(owners_.first() + root - (drops_.empty() ? 0 : load(drops_[root])));
  }
  void hook_and_jump(Comm& comm, Array<Link> links);
  void jump(Comm& comm, Array<Local> roots);
  template <class CoreAt, class Use>
  void look_up_ids(Comm& comm, size_t count, const CoreAt& core_at, const Use& use) const;

  const Team& team_;
  const Partition& owners_;
  // By local index.
  Array<Role> roles_;
  Array<Vertex> roots_;
  /// The forest across ranks: how far below a root's position the root that it is hooked onto lies.
  Array<u32> drops_;
  /// The roots whose drop is not 0.
  Array<Local> hooked_;
  Array<Membership> further_;
};

}  // namespace shardscan
