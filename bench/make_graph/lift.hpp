#pragma once

#include "edge_list.hpp"

namespace make_graph {

/// A random lift that keeps every degree and every triangle, and so every similarity: it has
/// exactly `copies` times the cores and borders of the original. Edges that are tied by triangles
/// move together, and each such group is wired across the copies at random. Only the original is
/// held.
class Lift {
 public:
  Lift(Random& random, EdgeList original, Vertex copies)
      : original_(std::move(original)), copies_(copies), salt_(random()) {
    original_.simplify();
    const Lists lists(original_);
    groups_.resize(original_.edges.size());
    std::iota(groups_.begin(), groups_.end(), 0);
    for (size_t index = 0; index < groups_.size(); ++index) {
      const auto [a, b] = original_.edges[index];
      const bool a_is_shorter = lists[a].size() <= lists[b].size();
      for (const Vertex c : lists[a_is_shorter ? a : b]) {
        if (c <= b || !std::ranges::binary_search(lists[a_is_shorter ? b : a], c)) continue;
        for (const Edge side : {Edge{a, c}, Edge{b, c}}) {
          const size_t group = group_of(index);
          groups_[group_of(index_of(side))] = group;
        }
      }
    }
  }

  [[nodiscard]] std::uint64_t vertices() const {
    return std::uint64_t{original_.vertices} * copies_;
  }

  /// Calls visit(one end, the other) once for each edge.
  template <class Visit>
  void for_edges(const Visit& visit) {
    for (size_t index = 0; index < groups_.size(); ++index) {
      const auto [a, b] = original_.edges[index];
      const Vertex from = shift(group_of(index), a), to = shift(group_of(index), b);
      for (Vertex copy = 0; copy < copies_; ++copy) {
        visit((copy + from) % copies_ * original_.vertices + a,
              (copy + to) % copies_ * original_.vertices + b);
      }
    }
  }

 private:
  [[nodiscard]] size_t index_of(Edge edge) const {
    return std::ranges::lower_bound(original_.edges, edge) - original_.edges.begin();
  }
  size_t group_of(size_t index) {
    while (groups_[index] != index) index = groups_[index] = groups_[groups_[index]];
    return index;
  }
  [[nodiscard]] Vertex shift(std::uint64_t group, Vertex vertex) const {
    const std::uint64_t hash = ((group << 32 | vertex) ^ salt_) * 0x9E3779B97F4A7C15;
    return static_cast<Vertex>((hash ^ hash >> 32) * 0xBF58476D1CE4E5B9 >> 32) % copies_;
  }

  EdgeList original_;
  Vertex copies_;
  std::uint64_t salt_;
  /// A union-find over the original's edges.
  std::vector<size_t> groups_;
};

}  // namespace make_graph
