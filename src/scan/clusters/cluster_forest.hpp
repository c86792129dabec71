#pragma once

#include "base/atomic.hpp"
#include "base/indices.hpp"
#include "base/loops.hpp"
#include "base/prefetch.hpp"
#include "base/team.hpp"

namespace shardscan {

/// Calls use(vertex, thread) for each vertex that is not its own parent, if holds(its parent), in
/// ascending order within a thread's run. fetch(parent) comes well before.
template <class Parents, class Fetch, class Holds, class Use>
void for_children_where(const Team& team, const Parents& parents, const Fetch& fetch,
                        const Holds& holds, const Use& use) {
  constexpr size_t kRun = 4096;
  team.for_ranges_apart(parents.size(), kRun, [&](size_t begin, size_t end, int thread) {
    // Only this thread changes these.
    const auto* const above = &parents[begin];
    std::array<u32, kRun> children;
    size_t count = 0;
    for_each_if(
        end - begin, [&](size_t at) { return above[at] != static_cast<Vertex>(begin + at); },
        [&](size_t at) { children[count++] = at; });
    std::array<bool, kRun> is_wanted;
    for_each_fetched<kFetchLead>(
        count, [&](size_t at) { fetch(Local(above[children[at]])); },
        [&](size_t at) { is_wanted[at] = holds(Local(above[children[at]])); });
    for_each_if(
        count, [&](size_t at) { return is_wanted[at]; },
        [&](size_t at) { use(Local(begin + children[at]), thread); });
  });
}

/// The clusters within one rank, as a union-find that threads may change side by side. Only cores
/// have children. A border is a leaf under a core of one of its clusters, and a vertex in no
/// cluster is a tree of its own.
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
    for_children_where(
        team, parents_, [&](Local above) { prefetch(&parents_[above]); },
        [&](Local above) { return parent(above) != above; },
        [&](Local vertex, int) {
          Local above = parent(parent(vertex));
          while (parent(above) != above) above = parent(above);
          store(parents_[vertex], above);
        });
  }

 private:
  friend class Clusters;

  struct Attachment {
    Local core, border;
  };

  Array<Vertex> parents_;
  /// To the borders' other clusters.
  PerThread<Array<Attachment>> further_;
};

}  // namespace shardscan
