// The map, shuffle and reduce steps, each against the definitions in the SCAN++ paper.
#include <gtest/gtest.h>

#include "scan/map.hpp"
#include "scan/prune/prune.hpp"
#include "scan/reduce.hpp"
#include "scan/shuffle.hpp"
#include "support/harness.hpp"

namespace shardscan {
namespace {

/// By pivot. Vertices are named from 0 and kept in that order, so a name is a position.
using Bridges = std::map<u64, std::set<u64>>;

/// Runs the stages as `scan` does, one at a time.
class Stages {
 public:
  Stages(Comm& comm, const EdgeList& edges, Query query)
      : comm_(comm),
        graph_(distribute(comm, edges, Order::input)),
        required_(comm, graph_.shard.lists, Threshold(query.measure, query.epsilon)),
        halo_(comm, owners(), graph_.shard.lists.targets),
        edges_(comm, graph_.shard, halo_, required_.threshold().size_ratio(), *Tuning().kernels),
        pruned_(prune(comm, edges_, required_, query.mu, {}, effort)),
        evaluator_(comm.team(), edges_, required_, {}),
        mapped_(map_local_clusters(comm, evaluator_, std::move(pruned_.undecided),
                                   pruned_.kept_elsewhere, {}, effort)) {}

  [[nodiscard]] const Partition& owners() const { return graph_.shard.partition; }

  // What all ranks have mapped.
  std::set<u64> core_pivots() {
    Array<u64> own;
    for (const Local pivot : mapped_.clusters.core_pivots)
      own.push_back(owners().position_of(pivot));
    const Array<u64> all = comm_.concatenate(own);
    return {all.begin(), all.end()};
  }
  Bridges bridges() {
    const InnerPairs& inner = mapped_.clusters.inner;
    const u64 first = owners().first();
    Array<u64> own;
    for (Vertex bridge = 0; bridge < inner.first_pivots.size(); ++bridge) {
      if (inner.first_pivots[bridge] != bridge)
        own.append(std::array{first + inner.first_pivots[bridge], first + bridge});
    }
    for (const auto [pivot, bridge] : inner.further)
      own.append(std::array{first + pivot, first + bridge});
    for (const auto [pivot, bridge] : mapped_.clusters.outgoing)
      own.append(std::array<u64, 2>{pivot, bridge});
    const Array<u64> all = comm_.concatenate(own);
    Bridges found;
    for (size_t at = 0; at < all.size(); at += 2)
      EXPECT_TRUE(found[all[at]].insert(all[at + 1]).second);
    return found;
  }

  ShuffledClusters shuffle() {
    return shuffle_pairs(comm_, owners(), std::move(mapped_.clusters), effort);
  }
  std::string reduce(ShuffledClusters local) {
    Clusters clusters = reduce_local_clusters(comm_, evaluator_, std::move(local),
                                              std::move(mapped_.undecided), {});
    return table_text(comm_, graph_,
                      classify(comm_, graph_.shard.lists, halo_, std::move(clusters)));
  }

  Effort effort;

 private:
  Comm& comm_;
  ShardedGraph graph_;
  RequiredOverlap required_;
  Halo halo_;
  ShardEdges edges_;
  Pruned pruned_;
  Evaluator evaluator_;
  Mapped mapped_;
};

Comm alone() {
  return {MPI_COMM_SELF, {.threads = 1, .on_notice = {}, .on_progress = {}, .stop_requested = {}}};
}

/// Two 4-cliques that share vertex 3, a leaf on one of them, and a triangle apart.
///
///   0 ─── 1       4 ─── 5 ─── 7       8
///   │  ╳  │       │  ╳  │            ╱ ╲
///   2 ─── 3 ═════ 3 ─── 6           9 ─ 10
EdgeList two_cliques() {
  return {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}, {3, 4},  {3, 5},
          {3, 6}, {4, 5}, {4, 6}, {5, 6}, {5, 7}, {8, 9}, {8, 10}, {9, 10}};
}

/// A seeded graph whose names are 0, 1, 2, ...
EdgeList numbered_graph(u64 seed) {
  EdgeList edges = random_graph(seed, 300, 12);
  std::map<u64, u64> numbers;
  for (WeightedEdge& edge : edges) {
    for (u64* end : {&edge.source, &edge.target})
      *end = numbers.try_emplace(*end, numbers.size()).first->second;
  }
  return edges;
}

// 4 is two hops from 0, and 3 is the bridge between them. The triangle is too small for a core.
TEST(Map, TakesPivotsTwoHopsApartAndGivesTheSharedBridgeBothPairs) {
  Comm comm = alone();
  Stages stages(comm, two_cliques(), {Measure::cosine, 700'000'000, 4});
  EXPECT_EQ(stages.core_pivots(), (std::set<u64>{0, 4}));
  EXPECT_EQ(stages.bridges(), (Bridges{{0, {1, 2, 3}}, {4, {3, 5, 6}}}));
  EXPECT_EQ(
      std::tuple(stages.effort.pivots, stages.effort.local_clusters, stages.effort.pairs_emitted),
      std::tuple(2U, 2U, 6U));
}

// Vertex 0 has three edges, but that to 3 has a similarity of only 2 / √20.
//
//   1       4
//   │ ╲    ╱
//   │  0 ─ 3 ─ 5
//   │ ╱    ╲
//   2       6
TEST(Map, APivotThatIsNoCoreHasBridgesButNoLocalCluster) {
  Comm comm = alone();
  Stages stages(comm, {{0, 1}, {0, 2}, {1, 2}, {0, 3}, {3, 4}, {3, 5}, {3, 6}},
                {Measure::cosine, 700'000'000, 4});
  EXPECT_TRUE(stages.core_pivots().empty());
  EXPECT_EQ(stages.bridges(), (Bridges{{0, {1, 2}}}));
}

// 0 and 1 have the same neighbours, so 1 would only find the bridges of 0 again.
//
//   0 ─ {2, 3, 4} ─ 1, and 2, 3 and 4 are a triangle
TEST(Map, TakesNoPivotWhoseNeighboursAllHaveOne) {
  Comm comm = alone();
  Stages stages(comm, {{0, 2}, {0, 3}, {0, 4}, {1, 2}, {1, 3}, {1, 4}, {2, 3}, {2, 4}, {3, 4}},
                {Measure::cosine, 700'000'000, 4});
  EXPECT_EQ(stages.effort.pivots, 1U);
  EXPECT_EQ(stages.core_pivots(), (std::set<u64>{0}));
}

TEST(Map, EmitsExactlyThePivotsSimilarEdgesOnAnyRanks) {
  for (u64 seed = 0; seed < 4; ++seed) {
    const EdgeList edges = numbered_graph(seed);
    const NaiveScan naive(edges, Measure::cosine);
    const Query query{Measure::cosine, static_cast<Level>(400'000'000 + seed * 80'000'000),
                      3 + seed};
    const auto similar_to = [&](u64 vertex) {
      std::set<u64> similar;
      for (const auto& [other, weight] : naive.graph.at(vertex)) {
        if (other != vertex && naive.is_similar(vertex, other, query.epsilon))
          similar.insert(other);
      }
      return similar;
    };
    on_all_ranks([&](Comm& comm) {
      Stages stages(comm, edges, query);
      const Bridges bridges = stages.bridges();
      std::set<u64> cores;
      for (const auto& [pivot, found] : bridges) {
        EXPECT_EQ(found, similar_to(pivot)) << "pivot " << pivot;
        if (found.size() + 1 >= query.mu) cores.insert(pivot);
      }
      EXPECT_GT(cores.size(), 3U);
      EXPECT_EQ(stages.core_pivots(), cores);
    });
  }
}

TEST(Shuffle, TakesEveryPairToItsBridgeAndSendsOnlyThoseThatAreElsewhere) {
  const EdgeList edges = numbered_graph(9);
  on_all_ranks([&](Comm& comm) {
    Stages stages(comm, edges, {Measure::cosine, 400'000'000, 3});
    const Partition& owners = stages.owners();
    std::set<std::pair<u64, u64>> expected, arrived;
    for (const auto& [pivot, bridges] : stages.bridges()) {
      for (const u64 bridge : bridges) {
        if (owners.owns(bridge) && !owners.owns(pivot)) expected.emplace(pivot, bridge);
      }
    }
    for (const auto [pivot, bridge] : stages.shuffle().arrived) arrived.emplace(pivot, bridge);
    EXPECT_EQ(arrived, expected);
    EXPECT_EQ(comm.sum(stages.effort.pairs_sent), comm.sum(expected.size()));
    EXPECT_EQ(comm.sum(expected.size()) > 0, comm.size() > 1);
  });
}

TEST(Reduce, NeedsThePairs) {
  const EdgeList edges = numbered_graph(9);
  const Query query{Measure::cosine, 400'000'000, 3};
  const std::string expected = NaiveScan(edges, query.measure).table(query.epsilon, query.mu);
  on_all_ranks([&](Comm& comm) {
    const auto is_right_after = [&](const auto& change) {
      Stages stages(comm, edges, query);
      ShuffledClusters local = stages.shuffle();
      change(local);
      return stages.reduce(std::move(local)) == expected;
    };
    EXPECT_TRUE(is_right_after([](ShuffledClusters&) {}));
    EXPECT_FALSE(is_right_after([](ShuffledClusters& local) { local.core_pivots = {}; }));
    EXPECT_FALSE(is_right_after([](ShuffledClusters& local) {
      for (size_t at = 0; at < local.inner.first_pivots.size(); ++at)
        local.inner.first_pivots[at] = Local(at);
      local.inner.further = {};
    }));
    EXPECT_EQ(is_right_after([](ShuffledClusters& local) { local.arrived = {}; }),
              comm.size() == 1);
  });
}

}  // namespace
}  // namespace shardscan
