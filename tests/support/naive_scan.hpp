#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "similarity/measure.hpp"

// SCAN written from its definitions, sharing no logic with the product, and graphs to try it on.
namespace shardscan {

struct WeightedEdge {
  u64 source, target;
  double weight = 1;
};
using EdgeList = std::vector<WeightedEdge>;

class NaiveScan {
 public:
  NaiveScan(const EdgeList& edges, Measure measure);

  [[nodiscard]] double similarity(u64 u, u64 v) const;
  [[nodiscard]] bool is_similar(u64 u, u64 v, Level epsilon) const;
  /// The clusters of each vertex; `cores` is filled too.
  std::map<u64, std::set<int>> memberships(Level epsilon, u64 mu, std::set<u64>& cores) const;
  /// The result, without its header.
  [[nodiscard]] std::string table(Level epsilon, u64 mu) const;

  /// Closed neighbourhoods with their weights.
  std::map<u64, std::map<u64, double>> graph;

 private:
  [[nodiscard]] u64 common(u64 u, u64 v) const;

  Measure measure_;
  double heaviest_ = 0;
};

/// Overlapping near-cliques, noise, hubs, loops and repeats, under scattered 64-bit names.
EdgeList random_graph(u64 seed, u64 vertices, u64 largest_group);

}  // namespace shardscan
