#include "support/naive_scan.hpp"

#include <algorithm>
#include <random>

namespace shardscan {

NaiveScan::NaiveScan(const EdgeList& edges, Measure measure) : measure_(measure) {
  for (const auto& [u, v, weight] : edges) {
    graph[u][u] = graph[v][v] = 1;
    if (u == v) continue;
    graph[u][v] = graph[v][u] = std::max(graph[u][v], weight);
    heaviest_ = std::max(heaviest_, weight);
  }
}

u64 NaiveScan::common(u64 u, u64 v) const {
  const auto& others = graph.at(v);
  return std::count_if(graph.at(u).begin(), graph.at(u).end(),
                       [&](auto& x) { return others.contains(x.first); });
}

double NaiveScan::similarity(u64 u, u64 v) const {
  const auto a = static_cast<double>(graph.at(u).size()),
             b = static_cast<double>(graph.at(v).size());
  const auto c = static_cast<double>(common(u, v));
  if (measure_ == Measure::cosine) return c / std::sqrt(a * b);
  if (measure_ == Measure::jaccard) return c / (a + b - c);
  if (measure_ == Measure::dice) return 2 * c / (a + b);
  if (measure_ == Measure::extended)
    return (1 + graph.at(u).at(v) / heaviest_) * c / std::sqrt(a * b);
  const auto dot = [&](u64 x, u64 y) {
    double sum = 0;
    for (const auto& [z, weight] : graph.at(x))
      sum += graph.at(y).contains(z) ? weight * graph.at(y).at(z) : 0;
    return sum;
  };
  return dot(u, v) / std::sqrt(dot(u, u) * dot(v, v));
}

bool NaiveScan::is_similar(u64 u, u64 v, Level epsilon) const {
  const u128 a = graph.at(u).size(), b = graph.at(v).size(), p = epsilon, q = 1'000'000'000;
  if (measure_ == Measure::cosine) return common(u, v) * q * common(u, v) * q >= p * p * a * b;
  if (measure_ == Measure::jaccard) return common(u, v) * q >= p * (a + b - common(u, v));
  if (measure_ == Measure::dice) return 2 * common(u, v) * q >= p * (a + b);
  return similarity(u, v) >= epsilon / 1e9 - 1e-9;
}

std::map<u64, std::set<int>> NaiveScan::memberships(Level epsilon, u64 mu,
                                                    std::set<u64>& cores) const {
  std::map<u64, std::vector<u64>> similar;
  std::map<u64, std::set<int>> clusters;
  for (const auto& [u, row] : graph) {
    for (const auto& entry : row) {
      if (entry.first == u || is_similar(u, entry.first, epsilon))
        similar[u].push_back(entry.first);
    }
    if (similar[u].size() >= mu) cores.insert(u);
    clusters[u] = {};
  }
  int count = 0;
  for (const u64 start : cores) {
    if (!clusters[start].empty()) continue;
    for (std::vector<u64> stack{start}; !stack.empty();) {
      const u64 u = stack.back();
      stack.pop_back();
      for (const u64 v : similar[u]) {
        if (clusters[v].insert(count).second && cores.contains(v)) stack.push_back(v);
      }
    }
    ++count;
  }
  return clusters;
}

std::string NaiveScan::table(Level epsilon, u64 mu) const {
  std::set<u64> cores;
  const auto clusters = memberships(epsilon, mu, cores);
  std::string text;
  for (const auto& [u, own] : clusters) {
    std::set<int> touched;
    for (const auto& entry : graph.at(u))
      touched.insert(clusters.at(entry.first).begin(), clusters.at(entry.first).end());
    const char* role = cores.contains(u)    ? "core"
                       : !own.empty()       ? "border"
                       : touched.size() > 1 ? "hub"
                                            : "outlier";
    text += std::to_string(u) + '\t' + std::to_string(own.empty() ? -1 : *own.begin()) + '\t' +
            role + '\t';
    for (const int other : own) {
      if (other != *own.begin())
        text += std::to_string(other) + (other == *own.rbegin() ? "" : ",");
    }
    text += '\n';
  }
  return text;
}

EdgeList random_graph(u64 seed, u64 vertices, u64 largest_group) {
  std::mt19937_64 random(seed);
  std::vector<u64> names(vertices);
  for (u64& name : names) name = random() >> random() % 40;
  EdgeList edges;
  const auto link = [&](u64 u, u64 v) {
    edges.push_back(
        {names[u % vertices], names[v % vertices], static_cast<double>(random() % 24) / 8});
  };
  for (u64 first = 0; first < vertices;) {
    const u64 size = 2 + random() % largest_group,
              percent = random() % 3 == 0 ? 98 : 30 + random() % 70;
    for (u64 u = first; u < first + size; ++u) {
      for (u64 v = first; v < u; ++v) {
        if (random() % 100 < percent) link(u, v);
      }
    }
    first += size - random() % 2;
  }
  for (u64 noise = 0; noise < vertices / 2; ++noise) link(random(), random());
  for (u64 hub = 0; hub < 3; ++hub) {
    for (u64 spoke = 0; spoke < vertices / (2 + hub); ++spoke) link(random(), hub * 17);
  }
  std::shuffle(edges.begin(), edges.end(), random);
  return edges;
}

}  // namespace shardscan
