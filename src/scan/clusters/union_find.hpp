#pragma once

#include "base/atomic.hpp"
#include "base/prefetch.hpp"
#include "base/team.hpp"

namespace shardscan {

/// Disjoint sets of one rank's vertices, which threads may change side by side.
class UnionFind {
 public:
  UnionFind(const Team& team, Vertex vertices)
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

}  // namespace shardscan
