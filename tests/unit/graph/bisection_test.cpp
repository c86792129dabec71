#include <gtest/gtest.h>

#include "graph/bisection.hpp"
#include "support/harness.hpp"

namespace shardscan {
namespace {

/// The part of every vertex of a graph whose names are 0, 1, 2, ...
std::vector<u64> parts_of(Comm& comm, const EdgeList& edges) {
  ShardedGraph graph = distribute(comm, edges, Order::input);
  const Array<Vertex> own = bisect_recursively(
      comm, sample_in_place(comm, graph.shard.partition, graph.shard.lists, {}, kMostSampledArcs));
  const Array<u64> all =
      comm.concatenate(comm.team().tabulate<u64>(own.size(), [&](size_t at) { return own[at]; }));
  return {all.begin(), all.end()};
}

/// A ring of cliques, in which clique c has the vertices that leave c when divided by `cliques`.
EdgeList interleaved_cliques(u64 cliques, u64 size) {
  EdgeList edges;
  for (u64 clique = 0; clique < cliques; ++clique) {
    edges.push_back({clique, cliques + (clique + 1) % cliques});
    for (u64 a = 0; a < size; ++a) {
      for (u64 b = 0; b < a; ++b) edges.push_back({clique + a * cliques, clique + b * cliques});
    }
  }
  return edges;
}

TEST(Bisection, PutsEachCliqueOfARingInARangeOfPartsAndHalvesTheRingAtTwoEdges) {
  constexpr u64 kCliques = 8, kSize = 12;
  on_all_ranks([&](Comm& comm) {
    const std::vector<u64> parts = parts_of(comm, interleaved_cliques(kCliques, kSize));
    ASSERT_EQ(parts.size(), kCliques * kSize);
    std::vector<std::pair<u64, u64>> cliques_by_part;
    for (u64 vertex = 0; vertex < parts.size(); ++vertex)
      cliques_by_part.emplace_back(parts[vertex], vertex % kCliques);
    std::ranges::sort(cliques_by_part);
    std::set<u64> first_half;
    for (size_t at = 0; at < parts.size(); ++at) {
      EXPECT_EQ(cliques_by_part[at].second, cliques_by_part[at / kSize * kSize].second);
      if (at < parts.size() / 2) first_half.insert(cliques_by_part[at].second);
    }
    EXPECT_EQ(
        std::ranges::count_if(
            first_half, [&](u64 clique) { return !first_half.contains((clique + 1) % kCliques); }),
        1);
    EXPECT_EQ(std::set(parts.begin(), parts.end()).size(), cliques_by_part.back().first + 1);
  });
}

TEST(Bisection, IsTheSameOnAnyRanks) {
  const EdgeList edges = interleaved_cliques(37, 9);
  Comm one(MPI_COMM_SELF, {.threads = 1, .on_notice = {}, .on_progress = {}, .stop_requested = {}});
  const std::vector<u64> expected = parts_of(one, edges);
  on_all_ranks([&](Comm& comm) { EXPECT_EQ(parts_of(comm, edges), expected); });
}

TEST(Bisection, LeavesATriangleWhole) {
  on_all_ranks([](Comm& comm) {
    EXPECT_EQ(parts_of(comm, {{0, 1}, {1, 2}, {0, 2}}), (std::vector<u64>{0, 0, 0}));
  });
}

}  // namespace
}  // namespace shardscan
