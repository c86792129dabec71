#include <gtest/gtest.h>

#include <random>

#include "graph/builder.hpp"
#include "graph/neighbours.hpp"
#include "graph/ordering.hpp"
#include "graph/sharding.hpp"
#include "support/harness.hpp"

namespace shardscan {
namespace {

/// Each vertex's name and its neighbours' names, a line each in the order of their positions.
std::string describe(Comm& comm, const ShardedGraph& graph) {
  const Shard& shard = graph.shard;
  const Array<Vertex> targets = values_at_targets<Vertex>(
      comm, shard.partition, shard.lists, [&](Vertex vertex) { return shard.ordinals[vertex]; });
  const NameList sources = fetch_names(comm, graph.names, shard.ordinals);
  const NameList neighbours = fetch_names(comm, graph.names, targets);
  std::string text;
  for (Vertex vertex = 0; vertex < shard.lists.vertices(); ++vertex) {
    text += sources[vertex];
    for (u64 arc = shard.lists.offsets[vertex]; arc < shard.lists.offsets[vertex + 1]; ++arc)
      text += " " + neighbours[arc];
    text += "\n";
  }
  return concatenate_text(comm, text);
}

double share_cut(Comm& comm, const Shard& shard, u64 pieces) {
  const auto piece_of = [&](u64 position) { return position * pieces / shard.partition.total(); };
  u64 cut = 0;
  for (Vertex vertex = 0; vertex < shard.lists.vertices(); ++vertex) {
    for (const Vertex target : shard.lists.neighbours(vertex))
      cut += piece_of(target) != piece_of(shard.partition.first() + vertex) ? 1 : 0;
  }
  const auto [all_cut, arcs] = comm.sum_pair(cut, shard.lists.arcs());
  return static_cast<double>(all_cut) / static_cast<double>(arcs);
}

constexpr u64 kVertices = 6007;

/// Groups of 12 with two thirds of their pairs, and an edge to anywhere for each vertex. A tenth
/// of the edges or so leave their group. Names are scattered by `stride`.
EdgeList communities(u64 stride) {
  std::mt19937_64 random(stride);
  EdgeList edges;
  for (u64 u = 0; u < kVertices; ++u) {
    for (u64 v = u / 12 * 12; v < u; ++v) {
      if (random() % 3 != 0) edges.push_back({u * stride % kVertices, v * stride % kVertices});
    }
    if (u % 2 == 0) edges.push_back({u * stride % kVertices, random() % kVertices});
  }
  return edges;
}

// The last row decides whether names are their own ids or go through the dictionary, and all rows
// are given to one rank, as when it reads a stream.
TEST(Builder, GivesTheSameGraphWhateverKindOfNameComesLast) {
  const EdgeList edges = communities(77);
  for (const std::string last : {"6007", "4000000000", "4294967295", "18446744073709551615", "x"}) {
    const auto precedes = [&](const std::string& a, const std::string& b) {
      return last != "x" && a.size() != b.size() ? a.size() < b.size() : a < b;
    };
    using Set = std::set<std::string, decltype(precedes)>;
    std::map<std::string, Set, decltype(precedes)> lists(precedes);
    const auto connect = [&](const std::string& a, const std::string& b) {
      lists.try_emplace(a, precedes).first->second.insert(b);
      lists.try_emplace(b, precedes).first->second.insert(a);
    };
    for (const WeightedEdge& edge : edges)
      connect(std::to_string(edge.source), std::to_string(edge.target));
    connect("5", last);
    std::string expected;
    for (const auto& [name, list] : lists) {
      expected += name;
      for (const std::string& other : list) expected += other == name ? "" : " " + other;
      expected += "\n";
    }
    on_all_ranks([&](Comm& comm) {
      GraphBuilder builder(comm, false);
      builder.add_items(comm.rank() == 0 ? 2 * edges.size() + 1 : 0, 1, [&](u64 index, Rows& rows) {
        if (index == 2 * edges.size()) return rows.add("5", last);
        const WeightedEdge& edge = edges[index % edges.size()];
        index < edges.size() ? rows.add(edge.source, edge.target)
                             : rows.add(edge.target, edge.source);
      });
      EXPECT_TRUE(describe(comm, std::move(builder).finish("test")) == expected) << last;
    });
  }
}

// Every vertex has the same degree. Those of the first quarter have all their arcs cut, and the
// others none.
TEST(Sharding, CountsCutArcsAsMoreWork) {
  constexpr u64 kTotal = u64{1} << 16, kDegree = 8;
  on_all_ranks([](Comm& comm) {
    const Partition holders = Partition::even(comm, kTotal);
    Array<u64> offsets;
    Array<Vertex> targets;
    for (u64 vertex = holders.first(); vertex <= holders.first() + holders.count(); ++vertex) {
      offsets.push_back(vertex * kDegree);
      targets.push_back(vertex < kTotal / 4 ? kTotal - 1 : vertex);
    }
    std::vector<ArcSample> samples;
    for (Vertex at = 0; at < holders.count(); ++at)
      samples.push_back({holders.first() + at, targets.slice(at, at + 1), kDegree});

    const auto cost_before = [](u64 position) {
      return (kDegree + kVertexCost) * position +
             kCutArcCost * kDegree * std::min(position, kTotal / 4);
    };
    const Partition shards = balance_by_work(comm, holders, offsets, samples);
    const auto share = static_cast<double>(cost_before(kTotal)) / comm.size();
    EXPECT_NEAR(cost_before(shards.first() + shards.count()) - cost_before(shards.first()), share,
                0.06 * share);
  });
}

TEST(Ordering, KeepsCommunitiesWhole) {
  on_all_ranks([](Comm& comm) {
    ShardedGraph graph = distribute(comm, communities(1234), Order::input);
    EXPECT_GT(share_cut(comm, graph.shard, 16), 0.8);
    EXPECT_TRUE(order_if_repaid(comm, graph, Workload::kept).is_done);
    EXPECT_LT(share_cut(comm, graph.shard, 16), 0.15);
  });
}

TEST(Ordering, IsTheSameOnAnyRanksAndThreadsWithAnyBuffer) {
  EdgeList edges = communities(1234);
  for (u64 spoke = 0; spoke < 3000; ++spoke) edges.push_back({spoke % 10, mix(spoke) % kVertices});
  Comm alone(MPI_COMM_SELF,
             {.threads = 1, .on_notice = {}, .on_progress = {}, .stop_requested = {}});
  const std::string expected = describe(alone, distribute(alone, edges));
  for (const size_t buffer : {16 * kKiB, 16 * kMiB}) {
    const auto compare = [&](Comm& comm) {
      ShardedGraph graph = distribute(comm, edges);
      EXPECT_TRUE(describe(comm, graph) == expected);
      put_in_order(comm, graph, Order::bfs);
      EXPECT_TRUE(describe(comm, graph) == expected);
    };
    on_all_ranks(compare, 3, buffer);
  }
}

// No guess at communities beats the order of a band.
TEST(Ordering, KeepsTheInputsOrderWhenItCutsLess) {
  EdgeList edges;
  for (u64 u = 0; u < kVertices; ++u) {
    for (const u64 step : {1, 2, 3, 5}) edges.push_back({u, u + step});
  }
  on_all_ranks([&](Comm& comm) {
    const ShardedGraph graph = distribute(comm, edges);
    EXPECT_EQ(graph.order, Order::input);
    for (Vertex vertex = 0; vertex < graph.shard.ordinals.size(); ++vertex)
      EXPECT_EQ(graph.shard.ordinals[vertex], graph.shard.partition.first() + vertex);
  });
}

TEST(Ordering, IsLeftOutWhereOneClusteringOnOneRankWouldNotRepayIt) {
  Comm alone(MPI_COMM_SELF,
             {.threads = 1, .on_notice = {}, .on_progress = {}, .stop_requested = {}});
  ShardedGraph graph = distribute(alone, communities(1234), Order::input);
  const Statistics::Ordering choice = order_if_repaid(alone, graph, Workload::one_clustering);
  EXPECT_FALSE(choice.is_done);
  EXPECT_EQ(graph.order, Order::input);
  EXPECT_LT(choice.expected_gain, choice.expected_cost);
}

TEST(Ordering, OneJobLeavesAGraphWithoutCommunitiesAsItIs) {
  EdgeList edges;
  for (u64 edge = 0; edge < 20 * kVertices; ++edge)
    edges.push_back({edge % kVertices, mix(edge) % kVertices});
  on_all_ranks(
      [&](Comm& comm) {
        ShardedGraph graph = distribute(comm, edges, Order::input);
        order_if_repaid(comm, graph, Workload::index);
        EXPECT_EQ(graph.order, Order::input);
      },
      2, kMiB);
}

}  // namespace
}  // namespace shardscan
