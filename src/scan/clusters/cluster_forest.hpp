#pragma once

#include "base/atomic.hpp"
#include "base/indices.hpp"
#include "base/loops.hpp"
#include "base/prefetch.hpp"
#include "base/team.hpp"

namespace shardscan {

/// The clusters within one rank, as a lock-free concurrent union-find. Only cores have children. A
/// border is a leaf under a core of one of its clusters, and a vertex in no cluster is a tree of
/// its own.
class ClusterForest {
 public:
  /// By local index; a root is its own parent.
  ClusterForest(const Team& team, Array<Local> parents)
      : parents_(std::move(parents).cast<Vertex>()), further_(team) {}
  /// Every vertex on its own.
  ClusterForest(const Team& team, size_t vertices)
      : ClusterForest(team, team.tabulate<Local>(vertices, [](size_t at) { return Local(at); })) {}

  [[nodiscard]] Local parent(Local vertex) const { return Local(load(parents_[vertex])); }
  /// By local index, for kernels.
  [[nodiscard]] const Vertex* parents() const { return parents_.data(); }

  void fetch_grandparent(Local vertex) const { prefetch(&parents_[parent(vertex)]); }

  Local root(Local vertex) {
    // Most trees are at most two deep, and those take no branch that depends on the depth. Deeper
    // paths are compressed.
    Local above = parent(parent(vertex));
    while (parent(above) != above) [[unlikely]] {
        store(parents_[vertex], parent(above));
        vertex = above;
        above = parent(parent(above));
      }
    return above;
  }

  /// For two cores. The root of the higher index is linked under the lower, so no two threads close
  /// a cycle.
  void unite(Local a, Local b) {
    do {
      a = root(a);
      b = root(b);
    } while (a != b && !compare_and_swap(parents_[std::max(a, b)], std::max(a, b), std::min(a, b)));
  }

  /// Puts a non-core into the cluster of a core. If it is in another tree already, the membership
  /// is recorded apart, since a border must not unite two clusters.
  void attach(Local border, Local core, int thread) {
    if (parent(border) == border && compare_and_swap(parents_[border], border, core)) return;
    if (root(border) != root(core)) further_[thread].push_back({core, border});
  }

  /// Makes every vertex's parent its root. Nothing else may change the forest meanwhile. It does no
  /// path compression on the way, which could overwrite a root that another thread has stored;
  /// going in ascending order keeps the paths short.
  void flatten(const Team& team) {
    Vertex* const parents = parents_.data();
    team.for_ranges_stealing(parents_.size(), team.light_grain(parents_.size()),
                             [parents](size_t begin, size_t end, int) {
                               Vertex* const cells = parents + begin;
                               for_each_prefetched<kPrefetchDistance>(
                                   end - begin, [=](size_t at) { prefetch(parents + cells[at]); },
                                   [=](size_t at) {
                                     Vertex above = load(parents[cells[at]]);
                                     while (load(parents[above]) != above)
                                       [[unlikely]] above = load(parents[above]);
                                     store(cells[at], above);
                                   });
                             });
  }

 private:
  friend class Clusters;

  struct Attachment {
    Local core, border;
  };

  Array<Vertex> parents_;
  /// The borders' other clusters. Later unions may make some of these redundant.
  PerThread<Array<Attachment>> further_;
};

}  // namespace shardscan
