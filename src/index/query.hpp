#pragma once

#include "index/index.hpp"
#include "scan/classify.hpp"

namespace shardscan {

/// Clusters an index for one mu at ever lower epsilons, with no intersections. Cores only appear
/// and clusters only grow as epsilon falls, so each call goes on from the last one's cores and
/// unions. Within a rank, it unites cores only along the edges that have become similar since.
class IndexQuery {
 public:
  /// Collective.
  IndexQuery(Comm& comm, const SimilarityIndex& index, u64 mu);

  /// Collective. `epsilon` must not exceed that of an earlier call.
  Assignment cluster(Level epsilon);

 private:
  /// A whole number of the core order's blocks.
  static constexpr size_t kRunVertices = 1024;

  void add_cores(Level epsilon);
  void unite_cores(Level epsilon);
  void attach_borders(Level epsilon, ClusterForest& forest) const;
  void join_across_ranks(Level epsilon, Clusters& clusters) const;

  [[nodiscard]] bool is_core(Vertex vertex) const { return roles_[vertex] == Role::core; }
  template <class Visit>
  void for_vertices(bool cores, const Visit& visit) const;
  template <class Wanted, class Use>
  void for_neighbours(u64 first_arc, u64 end_arc, const Wanted& wanted, const Use& use) const;
  [[nodiscard]] u64 end_of_similar(Vertex vertex, Level epsilon) const;

  Comm& comm_;
  const SimilarityIndex& index_;
  const Partition& owners_;
  const Adjacency& lists_;
  const Halo halo_;
  u64 mu_;
  /// The cores and their unions so far. Borders are attached to a copy.
  Array<Role> roles_;
  ClusterForest core_forest_;
  /// The cores so far, ascending, by run of vertices.
  std::vector<Array<Vertex>> cores_by_run_;
  /// For each core, the length of its list's similar prefix.
  Array<u32> similar_counts_;
};

}  // namespace shardscan
