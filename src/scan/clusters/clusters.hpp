#pragma once

#include "comm/partition.hpp"
#include "scan/clusters/union_find.hpp"

namespace shardscan {

/// Which vertices are cores, and which clusters each vertex is in. A cluster's id is the lowest
/// position among the cores known to be in it.
///
/// It is used in two phases: first cores are added and united within the rank; after `seal`,
/// borders are attached and clusters joined across ranks.
class Clusters {
 public:
  Clusters(const Team& team, const Partition& partition);

  UnionFind& cores() { return cores_; }
  [[nodiscard]] bool is_core(Vertex vertex) const { return cores_.contains(vertex); }

  void seal();

  /// Brings the ids up to date with the cores united since `seal`. Only before the first `join`.
  void follow_unions();

  /// A core's cluster, one of a border's, or kNoVertex.
  [[nodiscard]] Vertex id(Vertex vertex) const { return load(ids_[vertex]); }
  void prefetch(Vertex vertex) const { shardscan::prefetch(&ids_[vertex]); }
  /// Puts a non-core into the cluster of the core at position `core`. Any thread may call this.
  void attach(Vertex border, Vertex core, int thread);

  /// Takes pack(position of an own vertex, position of a core that it has a similar edge to):
  /// a core's cluster is joined with the other's, and a non-core is attached.
  void join(Comm& comm, const Array<u64>& pairs);

  struct Memberships {
    /// By local index, as `id` gives them.
    Array<Vertex> ids;
    /// pack(border, cluster) for the borders' other clusters, ascending.
    Array<u64> others;
  };
  Memberships take_memberships();

 private:
  void hook_and_jump(Comm& comm, Array<u64> links);
  void jump(Comm& comm, Array<Vertex> vertices);
  template <class IdAt, class Replace>
  void look_up(Comm& comm, size_t count, const IdAt& id_at, const Replace& replace);

  const Team& team_;
  const Partition& partition_;
  UnionFind cores_;
  /// At the root of a set in `cores_`, this is also the parent pointer of a forest across ranks.
  Array<Vertex> ids_;
  PerThread<Array<u64>> new_others_;
  Array<u64> others_;
};

}  // namespace shardscan
