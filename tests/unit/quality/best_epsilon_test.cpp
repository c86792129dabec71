#include <gtest/gtest.h>

#include "index/query.hpp"
#include "quality/best_epsilon.hpp"
#include "support/harness.hpp"

namespace shardscan {
namespace {

/// The score at one epsilon from its definition, with each border in its attractor's cluster.
double naive_score(const NaiveScan& naive, Level epsilon, u64 mu, Score score) {
  std::set<u64> cores;
  const auto memberships = naive.memberships(epsilon, mu, cores);
  const auto core_similarity = [&](u64 u) {
    std::vector<double> values;
    for (const auto& entry : naive.graph.at(u)) values.push_back(naive.similarity(u, entry.first));
    std::sort(values.rbegin(), values.rend());
    return values[mu - 1];
  };
  std::map<u64, int> cluster;
  int loners = 0;
  for (const auto& [u, own] : memberships) {
    cluster[u] = own.empty() ? --loners : *own.begin();
    double best = 0;
    for (const auto& [v, weight] : naive.graph.at(u)) {
      if (own.size() < 2 || !cores.contains(v)) continue;
      const double reach = std::min(naive.similarity(u, v), core_similarity(v));
      if (reach <= best + 1e-12) continue;
      best = reach;
      cluster[u] = *memberships.at(v).begin();
    }
  }
  double total = 0, inside = 0, squares = 0;
  std::map<int, double> volumes;
  for (const auto& [u, row] : naive.graph) {
    for (const auto& [v, weight] : row) {
      const double mass = score == Score::qs ? naive.similarity(u, v) : u == v ? 0 : 1;
      total += mass;
      if (cluster[u] < 0 && score == Score::qs) continue;
      volumes[cluster[u]] += mass;
      inside += cluster[u] == cluster[v] ? mass : 0;
    }
  }
  for (const auto& entry : volumes) squares += entry.second * entry.second;
  return inside / total - squares / (total * total);
}

TEST(AutomaticEpsilon, EqualsBruteForceOverEveryEpsilon) {
  for (u64 seed = 0; seed < 6; ++seed) {
    const EdgeList edges = random_graph(seed, 45 + 5 * seed, 7);
    const Score score = seed % 2 == 0 ? Score::qs : Score::modularity;
    const u64 mu = 2 + seed % 4;
    const NaiveScan naive(edges, Measure::cosine);
    std::set<Level> epsilons;
    for (const auto& [u, v, weight] : edges) {
      if (u != v) epsilons.insert(static_cast<Level>(naive.similarity(u, v) * 1e9 + 1e-5));
    }
    on_all_ranks([&](Comm& comm) {
      double best = -1;
      for (const Level epsilon : epsilons) {
        if (mix(epsilon) % comm.size() == static_cast<u64>(comm.rank()))
          best = std::max(best, naive_score(naive, epsilon, mu, score));
      }
      best = std::ranges::max(comm.gather(best));
      const SimilarityIndex index =
          build_index(comm, distribute(comm, edges), {.measure = Measure::cosine, .dense = false});
      const Skeleton skeleton = build_skeleton(comm, index, mu, select_kernels("auto"));
      const CurvePoint found = score_every_epsilon(comm, index, skeleton, score).best;
      EXPECT_NEAR(found.score, best, 1e-7) << seed;
      EXPECT_NEAR(naive_score(naive, found.epsilon, mu, score), best, 1e-7) << seed;
    });
  }
}

}  // namespace
}  // namespace shardscan
