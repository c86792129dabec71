#include <gtest/gtest.h>

#include <cmath>

#include "scan/scan.hpp"
#include "scan/table.hpp"
#include "store/output.hpp"
#include "support/harness.hpp"
#include "write/report/html.hpp"
#include "write/report/layout.hpp"
#include "write/report/report.hpp"

namespace shardscan {
namespace {

/// Cliques on 0 to 4, 10 to 13 and 20 to 27, a hub 30 between the first two, and three leaves on
/// it.
Overview survey_three_cliques(Comm& comm) {
  EdgeList edges{{30, 4}, {30, 13}, {30, 31}, {30, 32}, {30, 33}};
  for (const auto& [first, size] : {std::pair<u64, u64>{0, 5}, {10, 4}, {20, 8}}) {
    for (u64 a = first; a < first + size; ++a) {
      for (u64 b = first; b < a; ++b) edges.push_back({a, b});
    }
  }
  const ShardedGraph graph = distribute(comm, edges);
  Effort effort;
  Assignment assignment = scan(comm, graph.shard, {Measure::cosine, 700'000'000, 3}, {}, effort);
  const u64 clusters = number_clusters(comm, graph.shard, assignment);
  return survey(comm, graph, assignment, clusters, 3);
}

TEST(Report, TheOverviewHasTheClustersBySizeAndTheHubBetweenThem) {
  on_all_ranks([](Comm& comm) {
    const Overview overview = survey_three_cliques(comm);
    std::vector<std::pair<Vertex, u32>> largest;
    for (const Overview::Cluster& cluster : overview.largest)
      largest.emplace_back(cluster.number, cluster.size);
    EXPECT_EQ(largest, (std::vector<std::pair<Vertex, u32>>{{2, 8}, {0, 5}, {1, 4}}));
    EXPECT_EQ(overview.largest.at(1).members.at(0), "4");
    EXPECT_EQ(overview.size_counts, (std::array<u64, 32>{0, 0, 2, 1}));
    ASSERT_EQ(overview.hubs.size(), 1U);
    const Overview::Hub& hub = overview.hubs[0];
    EXPECT_EQ(std::tie(hub.name, hub.degree, hub.joined),
              std::tuple("30", 5U, std::vector<Vertex>{0, 1}));
    EXPECT_EQ(overview.hubs_between[1 * Overview::kMostClusters + 2], 1U);
    EXPECT_EQ(std::pair(overview.nodes.size(), overview.edges.size()), std::pair(21UL, 49UL));
  });
}

TEST(Report, ThePageShowsTheCountsAndKeepsTheUsersTextAsText) {
  on_all_ranks([](Comm& comm) {
    Report report{{"<script>.txt"}, "shardscan cluster 'a&b'", survey_three_cliques(comm), {}};
    Statistics all;
    all.vertices = 21;
    all.clusters = 3;
    all.cores = 17;
    all.hubs = 1;
    all.outliers = 3;
    all.ranks.resize(1);
    Folder folder(comm);
    {
      OutputBatch outputs(comm);
      write_report(comm, folder.path("report.html"), report, all);
      outputs.commit();
    }
    const std::string page = read_file(folder.path("report.html"));
    for (const char* expected :
         {"<b>19.0%</b>unclustered", "<b>3</b>clusters", "17 cores (81%)",
          "2 clusters of 4 to 7 vertices", "<h1>&lt;script&gt;.txt</h1>", "&#39;a&amp;b&#39;"})
      EXPECT_NE(page.find(expected), std::string::npos) << expected;
    EXPECT_EQ(page.find("<script"), std::string::npos);
  });
}

TEST(Report, LongTextIsCutBetweenCharacters) {
  EXPECT_EQ(escape("ééé<", 3), "ééé…");
  EXPECT_EQ(escape("caf\xE9\n\""), "café &quot;");
}

TEST(Report, AxesCoverTheirRangeWithRoundTicks) {
  EXPECT_EQ(Axis::linear("", 3, 97).ticks, (std::vector<double>{0, 20, 40, 60, 80, 100}));
  EXPECT_EQ(Axis::linear("", 2, 2, true).ticks, (std::vector<double>{2, 3}));
  const Axis logarithmic = Axis::logarithmic("", 3, 400);
  EXPECT_EQ(logarithmic.ticks, (std::vector<double>{1, 10, 100, 1000}));
  EXPECT_NEAR(logarithmic.place(10), 1.0 / 3, 1e-12);
}

TEST(Report, DiscsLieInTheBoxWithoutOverlapAndLinkedOnesAreCloser) {
  const std::vector<double> radii(12, 10);
  const std::vector<Point> places = lay_out(radii, {{0, 11, 1}}, {600, 400});
  const auto distance = [&](size_t a, size_t b) {
    return std::hypot(places[a].x - places[b].x, places[a].y - places[b].y);
  };
  for (size_t a = 0; a < places.size(); ++a) {
    EXPECT_TRUE(places[a].x >= 10 && places[a].x <= 590 && places[a].y >= 10 && places[a].y <= 390);
    for (size_t b = 0; b < a; ++b) EXPECT_GE(distance(a, b), 20);
  }
  double to_others = 0;
  for (size_t other = 1; other < 11; ++other) to_others += distance(0, other) / 10;
  EXPECT_LT(distance(0, 11), to_others);
}

}  // namespace
}  // namespace shardscan
