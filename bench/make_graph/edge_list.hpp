#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <random>
#include <span>
#include <vector>

// Benchmark graphs that owe nothing to shardscan's own code.
namespace make_graph {

using Vertex = std::uint32_t;
using Random = std::mt19937_64;

struct Edge {
  Vertex low, high;
  auto operator<=>(const Edge&) const = default;
};

struct EdgeList {
  Vertex vertices = 0;
  std::vector<Edge> edges{};

  void add(Vertex a, Vertex b) {
    if (a != b) edges.push_back({std::min(a, b), std::max(a, b)});
  }
  /// Sorts the edges, and drops the repeats.
  void simplify() {
    std::ranges::sort(edges);
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  }
  void rename(const std::vector<Vertex>& names) {
    for (Edge& edge : edges) {
      const auto [low, high] = std::minmax(names[edge.low], names[edge.high]);
      edge = {low, high};
    }
    simplify();
  }
};

/// The sorted neighbour lists of a simplified graph.
struct Lists {
  std::vector<std::uint64_t> offsets;
  std::vector<Vertex> targets;

  explicit Lists(const EdgeList& graph)
      : offsets(graph.vertices + size_t{1}), targets(2 * graph.edges.size()) {
    for (const Edge edge : graph.edges) {
      ++offsets[edge.low + 1];
      ++offsets[edge.high + 1];
    }
    std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
    std::vector<std::uint64_t> next = offsets;
    for (const Edge edge : graph.edges) {
      targets[next[edge.low]++] = edge.high;
      targets[next[edge.high]++] = edge.low;
    }
  }
  std::span<const Vertex> operator[](Vertex vertex) const {
    return {targets.data() + offsets[vertex], targets.data() + offsets[vertex + 1]};
  }
};

}  // namespace make_graph
