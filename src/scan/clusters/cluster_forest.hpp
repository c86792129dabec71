#pragma once

#include "base/atomic.hpp"
#include "base/indices.hpp"
#include "base/loops.hpp"
#include "base/prefetch.hpp"
#include "base/team.hpp"

namespace shardscan {

/// One of this rank's vertices, and one of its clusters. Memberships sort by vertex.
struct alignas(8) Membership {
  /// The position of a core in the cluster, or once clusters are numbered, its number.
  Vertex cluster;
  Local vertex;
};

/// The clusters within one rank, as a union-find that threads may change side by side. Only cores
/// have children. A border is a leaf under a core of one of its clusters, and a vertex in no
/// cluster is a tree of its own.
class ClusterForest {
 public:
  /// By local index; a root is its own parent.
  ClusterForest(const Team& team, Array<Local> parents)
      : parents_(std::move(parents).cast<Vertex>()), further_(team) {}

  [[nodiscard]] Local parent(Local vertex) const { return Local(load(parents_[vertex])); }
  /// By local index, for kernels.
  [[nodiscard]] const Vertex* parents() const { return parents_.data(); }

  Local root(Local vertex) {
    // Most trees are at most two deep, and those take no branch that depends on the depth.
    Local above = parent(parent(vertex));
    while (parent(above) != above) [[unlikely]] {
        store(parents_[vertex], parent(above));
        vertex = above;
        above = parent(parent(above));
      }
    return above;
  }

  /// For two cores. Roots are linked downwards by index, so no two threads close a cycle.
  void unite(Local a, Local b) {
    do {
      a = root(a);
      b = root(b);
    } while (a != b && !replace_if_equal(parents_[std::max(a, b)], std::max(a, b), std::min(a, b)));
  }

  /// Puts a vertex that is no core into the cluster of a core.
  void attach(Local border, Local core, int thread) {
    if (parent(border) == border && replace_if_equal(parents_[border], border, core)) return;
    if (root(border) != root(core)) further_[thread].push_back({core, border});
  }

  /// Makes every vertex's parent its root. It shortens no path on the way, which could undo another
  /// thread's work; going in ascending order keeps them short.
  void flatten(const Team& team) {
    const auto is_deep = [&](Local vertex) { return parent(parent(vertex)) != parent(vertex); };
    const auto lift = [&](Local vertex) {
      Local above = parent(parent(vertex));
      while (parent(above) != above) above = parent(above);
      store(parents_[vertex], above);
    };
    team.for_ranges(parents_.size(), team.light_grain(parents_.size()),
                    [&](size_t begin, size_t end, int) {
                      for (size_t at = begin; at < end; ++at)
                        prefetch(&parents_[parent(Local(at))]);
                      for_each_if(
                          end - begin, [&](size_t at) { return is_deep(Local(begin + at)); },
                          [&](size_t at) { lift(Local(begin + at)); });
                    });
  }

 private:
  friend class Clusters;

  Array<Vertex> parents_;
  /// The borders' other clusters, by the local indices of cores.
  PerThread<Array<Membership>> further_;
};

}  // namespace shardscan
