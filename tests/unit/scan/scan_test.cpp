#include "scan/scan.hpp"

#include <gtest/gtest.h>

#include "scan/edges/degree_classes.hpp"
#include "shardscan/shardscan.hpp"
#include "support/harness.hpp"

namespace shardscan {
namespace {

constexpr Level tenths(int count) { return count * (kLevelOne / 10); }

std::string scanned(Comm& comm, const ShardedGraph& graph, const Query& query,
                    const Tuning& tuning = {}, Effort* effort = nullptr) {
  Effort own;
  return table_text(comm, graph,
                    scan(comm, graph.shard, query, tuning, effort != nullptr ? *effort : own));
}

std::string scanned(const EdgeList& edges, Level epsilon, u64 mu) {
  std::string table;
  on_all_ranks([&](Comm& comm) {
    table = scanned(comm, distribute(comm, edges, Order::input), {Measure::cosine, epsilon, mu});
  });
  EXPECT_EQ(table, NaiveScan(edges, Measure::cosine).table(epsilon, mu));
  return table;
}

void add_clique(EdgeList& edges, u64 first, u64 size) {
  for (u64 u = first; u < first + size; ++u) {
    for (u64 v = first; v < u; ++v) edges.push_back({u, v});
  }
}

TEST(Scan, MatchesTheDefinitionOnRandomGraphs) {
  for (u64 seed = 0; seed < 15; ++seed) {
    const EdgeList edges = random_graph(seed, 40 + 25 * seed, seed % 4 == 3 ? 110 : 6 + seed);
    const auto measure = static_cast<Measure>(seed % 3 == 0 ? seed / 3 : seed % 2 * (seed % 5));
    const NaiveScan naive(edges, measure);
    const auto compare = [&](Comm& comm) {
      const ShardedGraph graph = distribute(comm, edges, seed % 2 == 0 ? Order::bfs : Order::input);
      for (u64 trial = 0; trial < 4; ++trial) {
        const Query query{measure, tenths(2 + 2 * trial + seed % 2),
                          2 + (seed + trial) % 3 * (1 + seed % 4)};
        const Kernels* kernels = &available_kernels()[(seed + trial) % available_kernels().size()];
        const Tuning tuning{.kernels = kernels,
                            .signatures = static_cast<FilterScope>((seed + trial) % 3),
                            .packing = (seed / 2 + trial / 2) % 2 == 0,
                            .pivots = (seed + trial) % 5 != 4,
                            .lazy = seed % 7 != 6,
                            .bitmap_bytes = (seed + trial / 2) % 3 == 0 ? 8 : kMiB};
        EXPECT_EQ(scanned(comm, graph, query, tuning), naive.table(query.epsilon, query.mu))
            << "seed " << seed << ", trial " << trial;
      }
    };
    on_all_ranks(compare, static_cast<int>(1 + seed % 3));
  }
}

// The paper's refinement never looks at a bridge that has one pivot.
TEST(Scan, EveryVertexOfAFiveCliqueIsACore) {
  EdgeList edges;
  add_clique(edges, 0, 5);
  EXPECT_EQ(scanned(edges, tenths(6), 4),
            "0\t0\tcore\t\n1\t0\tcore\t\n2\t0\tcore\t\n3\t0\tcore\t\n4\t0\tcore\t\n");
}

// 0 - 2 - 3 - 1, so that the ends come first and are the pivots.
TEST(Scan, AnEdgeBetweenTwoBridgesJoinsTheirClusters) {
  EXPECT_EQ(scanned({{0, 2}, {2, 3}, {3, 1}}, tenths(6), 2),
            "0\t0\tcore\t\n1\t0\tcore\t\n2\t0\tcore\t\n3\t0\tcore\t\n");
}

// Every edge of the complete bipartite graph on 3 + 3 vertices has a similarity of 2 / 4.
TEST(Scan, ASimilarityOfExactlyEpsilonIsSimilar) {
  EdgeList edges;
  for (u64 pair = 0; pair < 9; ++pair) edges.push_back({pair / 3, 3 + pair % 3});
  EXPECT_EQ(scanned(edges, tenths(5), 2).find("outlier"), std::string::npos);
  EXPECT_EQ(scanned(edges, tenths(5) + 1, 2).find("core"), std::string::npos);
}

// Three 5-cliques; 20 touches each, and 21 touches only 20.
TEST(Scan, ABorderIsInEveryClusterThatReachesItAndMakesItsNeighbourAHub) {
  EdgeList edges{{20, 0}, {20, 5}, {20, 10}, {20, 21}};
  for (u64 first = 0; first < 15; first += 5) add_clique(edges, first, 5);
  const std::string table = scanned({edges.begin(), edges.end()}, tenths(3), 6);
  EXPECT_NE(table.find("20\t0\tborder\t1,2\n21\t-1\thub\t\n"), std::string::npos) << table;
}

// A clique with leaves on vertex 0, so that its other vertices' neighbourhoods lie within that of
// 0. The ratio of the sizes is the widest that the degree filter may pass.
TEST(Scan, TheDegreeFilterPassesTheWidestRatioThatIsSimilar) {
  for (const auto [small, large, epsilon] :
       {std::array{4, 100, 2}, {9, 100, 3}, {8, 50, 4}, {18, 50, 6}, {32, 50, 8}, {7, 700, 1}}) {
    EdgeList edges;
    add_clique(edges, 0, small);
    for (int leaf = small; leaf < large; ++leaf) edges.push_back({0, static_cast<u64>(leaf)});
    EXPECT_TRUE(scanned(edges, tenths(epsilon), small).starts_with("0\t0\tcore"));
    EXPECT_TRUE(scanned(edges, tenths(epsilon) + 1, small).starts_with("0\t-1"));
  }
}

// Empty lists lie between the others, the least buffer has no room for all the degrees, and the
// high values of mu are past what a vertex's doubt can count.
TEST(Scan, MatchesTheDefinitionAmongIsolatedVerticesAndAtHighMu) {
  EdgeList edges = random_graph(3, 400, 90);
  for (WeightedEdge& edge : edges)
    edge = {edge.source * edge.source / 50, edge.target * edge.target / 50};
  for (u64 vertex = 0; vertex < 3300; ++vertex) edges.push_back({vertex, vertex});
  const NaiveScan naive(edges, Measure::cosine);
  const auto compare = [&](Comm& comm) {
    const ShardedGraph graph = distribute(comm, edges, Order::input);
    for (const u64 mu : {3, 20, 45}) {
      for (const FilterScope signatures : {FilterScope::none, FilterScope::cut, FilterScope::all}) {
        const Query query{Measure::cosine, tenths(signatures == FilterScope::all ? 5 : 4), mu};
        EXPECT_EQ(scanned(comm, graph, query, {.signatures = signatures}),
                  naive.table(query.epsilon, mu));
      }
    }
  };
  on_all_ranks(compare, 2, kLeastBuffer);
  EXPECT_NE(naive.table(tenths(4), 20).find("core"), std::string::npos);
}

TEST(Scan, APivotMakesBridgesOfItsWholeClique) {
  EdgeList edges;
  for (u64 first = 0; first < 600; first += 6) add_clique(edges, first, 6);
  const auto count_parts = [&](Comm& comm) {
    Effort effort;
    scanned(comm, distribute(comm, edges), {Measure::cosine, tenths(9), 3}, {}, &effort);
    // A clique that is cut in two may have a pivot in each part.
    EXPECT_GE(comm.sum(effort.pivots), 100U);
    EXPECT_LT(comm.sum(effort.pivots), 100U + comm.size());
    EXPECT_GT(comm.sum(effort.bridges), 500U - 6 * comm.size());
  };
  on_all_ranks(count_parts, 1);
}

// Each rank settles its part of the clique alone, so no cut edge is known when the parts must join.
TEST(Scan, OneSimilarEdgeIsEnoughToJoinTwoRanksClusters) {
  constexpr u64 kSize = 300;
  EdgeList edges;
  add_clique(edges, 0, kSize);
  const auto count_work = [&](Comm& comm) {
    Effort effort;
    const Query query{Measure::cosine, tenths(5), 2};
    EXPECT_EQ(scanned(comm, distribute(comm, edges), query, {}, &effort),
              NaiveScan(edges, query.measure).table(query.epsilon, query.mu));
    EXPECT_LT(comm.sum(effort.intersections), edges.size() / 10);
  };
  on_all_ranks(count_work, 1);
}

TEST(Scan, WorksWithMoreRanksThanVertices) {
  EXPECT_EQ(scanned({{7, 9}}, kLevelOne, 2), "7\t0\tcore\t\n9\t0\tcore\t\n");
  EXPECT_EQ(scanned({{4, 4}}, tenths(5), 2), "4\t-1\toutlier\t\n");
  EXPECT_EQ(scanned({}, tenths(5), 2), "");
  EXPECT_EQ(scanned({{1, 2}}, tenths(5), ~u64{0}), "1\t-1\toutlier\t\n2\t-1\toutlier\t\n");
}

TEST(Scan, ALongShuffledPathTakesFewRounds) {
  constexpr u64 kLength = 20011;
  EdgeList edges;
  for (u64 step = 1; step < kLength; ++step)
    edges.push_back({(step - 1) * 7919 % kLength, step * 7919 % kLength});
  const auto count_rounds = [&](Comm& comm) {
    for (const Order order : {Order::bfs, Order::input}) {
      const std::string table = scanned(comm, distribute(comm, edges, order), {});
      EXPECT_TRUE(table == NaiveScan(edges, Measure::cosine).table(tenths(5), 2));
    }
    EXPECT_LT(comm.traffic().rounds, kLength / 10);
  };
  on_all_ranks(count_rounds, 1, 16 * kMiB);
}

TEST(Scan, ThreadsShareAGiantVertex) {
  EdgeList edges{{0, 1}};
  for (u64 leaf = 2; leaf < 3000; ++leaf)
    edges.insert(edges.end(), {{0, leaf}, {leaf % 3 == 0 ? 1 : leaf / 2, leaf}});
  EXPECT_NE(scanned(edges, kLevelOne / 25, 4).find("0\t0\tcore"), std::string::npos);
}

// Near-cliques, with epsilon so close to their similarities that bounds alone do not decide.
TEST(Scan, PackedListsChangeNothing) {
  EdgeList edges;
  for (u64 first = 0; first < 1400; first += 100) add_clique(edges, first, 100);
  std::erase_if(edges, [](const WeightedEdge& edge) {
    return mix(pack(edge.source, edge.target)) % 64 == 0;
  });
  const NaiveScan naive(edges, Measure::cosine);
  const auto compare = [&](Comm& comm) {
    const ShardedGraph graph = distribute(comm, edges, Order::input);
    const Query query{Measure::cosine, 980'000'000, 30};
    const std::string expected = naive.table(query.epsilon, query.mu);
    std::array<Effort, 2> efforts;
    for (const bool packing : {false, true}) {
      EXPECT_EQ(scanned(comm, graph, query, {.signatures = FilterScope::none, .packing = packing},
                        &efforts[packing ? 1 : 0]),
                expected);
    }
    EXPECT_GT(comm.sum(efforts[1].packed_intersections), 1000U);
    EXPECT_EQ(comm.sum(efforts[0].packed_intersections), 0U);
  };
  on_all_ranks(compare, 1);
}

// Every arc of a star's hub is open at this epsilon, and the hub's list is many times the buffer.
TEST(Scan, AHubsListMayBeLongerThanTheBuffer) {
  EdgeList edges;
  for (u64 leaf = 1; leaf < 6000; ++leaf)
    edges.insert(edges.end(), {{0, leaf}, {leaf, 1 + leaf * 31 % 5999}});
  const Query query{Measure::cosine, 25'000'000, 5};
  const std::string expected = NaiveScan(edges, query.measure).table(query.epsilon, query.mu);
  const auto compare = [&](Comm& comm) {
    const ShardedGraph graph = distribute(comm, edges, Order::input);
    for (const FilterScope signatures : {FilterScope::none, FilterScope::all})
      EXPECT_TRUE(scanned(comm, graph, query, {.signatures = signatures}) == expected);
  };
  on_all_ranks(compare, 2, kLeastBuffer);
}

TEST(DegreeScale, KeepsClassesApartAndBoundsExactAtAnyDegree) {
  for (const u32 largest : {0U, 7U, 200'000U, 100'000'000U, 4'000'000'000U}) {
    for (const Level epsilon : {Level{1}, tenths(2), tenths(9), kLevelOne}) {
      const Threshold threshold(Measure::cosine, epsilon);
      const DegreeScale scale(threshold.size_ratio(), largest);
      for (u64 degree = 0; degree <= largest; degree += 1 + degree / 7) {
        const u8 found = scale.class_of(degree);
        EXPECT_LE(scale.least_degree(found), degree);
        EXPECT_GE(scale.most_degree(found), degree);
        EXPECT_LE(scale.most_degree(found), degree + degree / 4 + 1);
        const auto widest = static_cast<u32>(std::min<double>(
            largest, static_cast<double>(degree + 1) * threshold.size_ratio() - 1));
        EXPECT_LE(scale.class_of(widest) - found, scale.reach());
      }
    }
  }
}

TEST(Library, ClustersTheCallersEdgesOnASubCommunicator) {
  on_all_ranks([](Comm& world) {
    MPI_Comm half = MPI_COMM_NULL;
    MPI_Comm_split(world.handle(), world.rank() % 2, world.rank(), &half);
    const EdgeList all = random_graph(world.rank() % 2, 150, 8);
    std::vector<Edge> own;
    for (const WeightedEdge& edge : all) {
      if (world.rank() < 2 || edge.source % 2 == 0) own.push_back({edge.source, edge.target});
    }
    Options options;
    options.parameters.epsilon = "0.55";
    options.parameters.mu = 4;
    const Clustering clustering = cluster_edges(half, own, options);
    std::set<u64> cores;
    const auto expected = NaiveScan(all, Measure::cosine).memberships(550'000'000, 4, cores);
    EXPECT_EQ(clustering.statistics().vertices, expected.size());
    EXPECT_EQ(clustering.statistics().cores, cores.size());
    for (size_t row = 0; row < clustering.size(); ++row) {
      const u64 name = std::stoull(clustering.name(row));
      std::set<int> clusters;
      for (const std::int64_t other : clustering.also_in(row))
        clusters.insert(static_cast<int>(other));
      if (clustering.cluster(row) >= 0) clusters.insert(static_cast<int>(clustering.cluster(row)));
      EXPECT_EQ(clusters, expected.at(name));
      EXPECT_EQ(clustering.role(row) == Role::core, cores.contains(name));
    }
    options.parameters.mu = 1;
    EXPECT_THROW(cluster_edges(half, own, options), Error);
    MPI_Comm_free(&half);
  });
}

}  // namespace
}  // namespace shardscan
