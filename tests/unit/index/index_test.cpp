#include <gtest/gtest.h>

#include "index/query.hpp"
#include "index/sketches.hpp"
#include "support/harness.hpp"

namespace shardscan {
namespace {

SimilarityIndex index_of(Comm& comm, const EdgeList& edges, Measure measure, bool dense = false,
                         u64 samples = 0) {
  return build_index(comm, distribute(comm, edges), {measure, samples, 1, dense});
}

TEST(Index, AnswersEveryQueryAsTheDefinitionDoes) {
  for (u64 seed = 0; seed < 5; ++seed) {
    const EdgeList edges = random_graph(seed, seed == 0 ? 2500 : 200, 10);
    const auto measure = static_cast<Measure>(seed);
    const NaiveScan naive(edges, measure);
    on_all_ranks([&](Comm& comm) {
      const SimilarityIndex index = index_of(comm, edges, measure);
      EXPECT_TRUE(orders_hold(comm.team(), index));
      IndexQuery query(comm, index, 2 + seed);
      for (const Level epsilon : {kLevelOne, 750'000'000U, 500'000'000U, 333'333'333U}) {
        EXPECT_EQ(table_text(comm, index.graph, query.cluster(epsilon)),
                  naive.table(epsilon, 2 + seed))
            << seed;
      }
    });
  }
}

TEST(Index, IsTheSameByMatrixProducts) {
  for (u64 seed = 0; seed < 5; ++seed) {
    EdgeList edges = random_graph(seed, 260, 70);
    // Twins with unit weights have a similarity of exactly 1, where rounding decides the level.
    for (u64 pair = 0; pair < 36; ++pair) edges.push_back({pair / 6, pair % 6});
    on_all_ranks(
        [&](Comm& comm) {
          const SimilarityIndex sparse = index_of(comm, edges, static_cast<Measure>(seed));
          const SimilarityIndex dense = index_of(comm, edges, static_cast<Measure>(seed), true);
          EXPECT_TRUE(std::ranges::equal(sparse.levels, dense.levels)) << seed;
          EXPECT_TRUE(std::ranges::equal(sparse.graph.shard.lists.targets,
                                         dense.graph.shard.lists.targets));
        },
        2, seed % 2 == 0 ? 64 * kKiB : 16 * kMiB);
  }
}

TEST(Index, IsTheSameWithoutAnExactBitmapAndAroundHubs) {
  for (const Measure measure : {Measure::cosine, Measure::extended, Measure::weighted_cosine}) {
    EdgeList edges = random_graph(6, 200, 8);
    // Two hubs that share their leaves.
    for (u64 leaf = 150; leaf < 1400; ++leaf) edges.push_back({leaf % 2, leaf / 2 + 100});
    // Some have a neighbour in common with a hub, and are still light enough to send their lists.
    for (u64 leaf = 300; leaf < 800; leaf += 3) edges.push_back({leaf, 1100 - leaf});
    edges.push_back({0, 1});
    const NaiveScan naive(edges, measure);
    for (const Kernels& kernels : available_kernels()) {
      on_all_ranks(
          [&](Comm& comm) {
            const auto index_with = [&](size_t bitmap_bytes) {
              return build_index(comm, distribute(comm, edges),
                                 {measure, 0, 1, false, &kernels, bitmap_bytes});
            };
            const SimilarityIndex marked = index_with(kMiB), hashed = index_with(4);
            const SimilarityIndex dense = index_of(comm, edges, measure, true);
            EXPECT_TRUE(std::ranges::equal(marked.levels, dense.levels)) << kernels.name;
            EXPECT_TRUE(std::ranges::equal(hashed.levels, dense.levels)) << kernels.name;
            EXPECT_EQ(
                table_text(comm, hashed.graph, IndexQuery(comm, hashed, 2).cluster(60'000'000)),
                naive.table(60'000'000, 2));
          },
          2, 64 * kKiB);
    }
  }
}

TEST(Index, SamplingLeavesEdgesWithALowDegreeEndExact) {
  const EdgeList edges = random_graph(5, 300, 100);
  for (const Measure measure : {Measure::cosine, Measure::jaccard, Measure::weighted_cosine}) {
    on_all_ranks([&](Comm& comm) {
      constexpr u64 kSamples = 32;
      const SimilarityIndex exact = index_of(comm, edges, measure),
                            sampled = index_of(comm, edges, measure, false, kSamples);
      const Adjacency& lists = exact.graph.shard.lists;
      u64 estimated = 0;
      for (Vertex vertex = 0; vertex < lists.vertices(); ++vertex) {
        const auto levels = [&](const SimilarityIndex& index) {
          return index.levels.slice(lists.offsets[vertex], lists.offsets[vertex + 1]);
        };
        const bool same = std::ranges::equal(levels(exact), levels(sampled));
        EXPECT_TRUE(same || lists.degree(vertex) > kSamples);
        estimated += same ? 0 : 1;
      }
      EXPECT_GT(comm.sum(estimated), 10U);
    });
  }
}

}  // namespace
}  // namespace shardscan
