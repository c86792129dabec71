#pragma once

#include "base/atomic.hpp"
#include "base/prefetch.hpp"
#include "comm/partition.hpp"

namespace shardscan {

/// Disjoint sets of one rank's vertices, which threads may change side by side.
class Forest {
 public:
  Forest(const Team& team, Vertex vertices)
      : parents_(team.tabulate<Vertex>(vertices, [](size_t) { return kNoVertex; })) {}

  void add(Vertex vertex) { store(parents_[vertex], vertex); }
  [[nodiscard]] bool contains(Vertex vertex) const { return parent(vertex) != kNoVertex; }
  [[nodiscard]] Vertex parent(Vertex vertex) const { return load(parents_[vertex]); }
  void prefetch(Vertex vertex) const { shardscan::prefetch(&parents_[vertex]); }

  /// The lowest member of the vertex's set.
  Vertex find(Vertex vertex) {
    for (Vertex up = parent(vertex); up != vertex; up = parent(vertex)) {
      const Vertex above = parent(up);
      if (above == up) return up;
      store(parents_[vertex], above);
      vertex = above;
    }
    return vertex;
  }

  void unite(Vertex a, Vertex b) {
    do {
      a = find(a);
      b = find(b);
    } while (a != b && !replace_if_equal(parents_[std::max(a, b)], std::max(a, b), std::min(a, b)));
  }

 private:
  Array<Vertex> parents_;
};

/// Which vertices are cores, and which clusters each vertex is in. A cluster's id is the lowest
/// position among the cores known to be in it.
///
/// It is used in two phases: first cores are added and united within the rank; after `seal`,
/// borders are attached and clusters joined across ranks.
class Clusters {
 public:
  Clusters(const Team& team, const Partition& partition);

  Forest& cores() { return cores_; }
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
  Forest cores_;
  /// At the root of a set in `cores_`, this is also the parent pointer of a forest across ranks.
  Array<Vertex> ids_;
  PerThread<Array<u64>> new_others_;
  Array<u64> others_;
};

}  // namespace shardscan
