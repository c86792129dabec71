// The public API against the naive twin, with the edges dealt unevenly to the ranks.
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include "shardscan/shardscan.hpp"
#include "support/harness.hpp"
#include "write/result.hpp"

namespace shardscan {
namespace {

/// The last of several ranks has none.
struct OwnEdges {
  OwnEdges(const Comm& comm, const EdgeList& all) {
    for (size_t at = comm.rank(); at < all.size(); at += std::max(1, comm.size() - 1)) {
      if (comm.size() > 1 && comm.rank() == comm.size() - 1) break;
      edges.push_back({all[at].source, all[at].target});
      weights.push_back(all[at].weight);
    }
  }
  std::vector<Edge> edges;
  std::vector<double> weights;
};

std::string text_of(Comm& comm, const Clustering& result) {
  std::string text;
  for (size_t row = 0; row < result.size(); ++row) {
    text += fmt::format("{}\t{}\t{}\t{}\n", result.name(row), result.cluster(row),
                        name_of(result.role(row)), fmt::join(result.also_in(row), ","));
  }
  return concatenate_text(comm, text);
}

TEST(Api, DistributedRowsGiveALabelForEachOwnVertex) {
  // Cliques of five, each edge at its lower end only. The last three vertices have no edges.
  constexpr std::int32_t kInCliques = 60, kAll = 63;
  on_all_ranks([&](Comm& comm) {
    // The first of several ranks has no vertex.
    std::vector<std::int32_t> ranges{0}, offsets{0}, neighbours;
    for (int rank = 0; rank < comm.size(); ++rank)
      ranges.push_back(comm.size() == 1 ? kAll : kAll * rank / (comm.size() - 1));
    std::vector<std::int64_t> expected;
    for (std::int32_t vertex = ranges[comm.rank()]; vertex < ranges[comm.rank() + 1]; ++vertex) {
      for (std::int32_t other = vertex + 1; vertex < kInCliques && other % 5 != 0; ++other)
        neighbours.push_back(other);
      offsets.push_back(static_cast<std::int32_t>(neighbours.size()));
      expected.push_back(vertex < kInCliques ? vertex / 5 : -1);
    }
    const DistributedCsr<std::int32_t> graph{ranges, offsets, neighbours};
    const Clustering found = cluster_csr(comm.handle(), graph);
    EXPECT_TRUE(std::ranges::equal(found.clusters(), expected));
    EXPECT_EQ(std::ranges::count(found.roles(), Role::outlier), std::ranges::count(expected, -1));
    if (!neighbours.empty()) neighbours.back() = kAll;
    EXPECT_THROW(cluster_csr(comm.handle(), graph), Error);
  });
}

TEST(Api, AKeptGraphAndItsIndexGiveTheNaiveTableEveryTime) {
  const EdgeList all = random_graph(3, 200, 12);
  on_all_ranks([&](Comm& comm) {
    const OwnEdges own(comm, all);
    const EdgeTable table{own.edges, own.weights};
    const Graph graph = make_graph(comm.handle(), table);
    for (const Measure measure : {Measure::weighted_cosine, Measure::jaccard}) {
      const Index index = graph.index({.similarity = std::string(name_of(measure))});
      const Sweep sweep = index.sweep({.epsilons = "auto", .mus = "3,4"});
      ASSERT_EQ(sweep.rows.size(), 2U);
      Options options;
      options.parameters = {sweep.rows[1].epsilon, 4, std::string(name_of(measure))};
      const std::string expected =
          NaiveScan(all, measure).table(parse_epsilon(options.parameters.epsilon, measure), 4);
      EXPECT_EQ(text_of(comm, graph.cluster(options)), expected);
      EXPECT_EQ(text_of(comm, cluster_edge_table(comm.handle(), table, options)), expected);
      const Clustering result = index.cluster(options);
      EXPECT_EQ(text_of(comm, result), expected);

      EvaluateOptions scoring;
      scoring.result.by_row.emplace();
      for (size_t row = 0; row < result.size(); ++row)
        scoring.result.by_row->push_back(result.cluster(row));
      EXPECT_EQ(index.evaluate(scoring).scores.qs, sweep.rows[1].scores.qs);
    }
  });
}

TEST(Api, OneRankCancelsACallForAll) {
  on_all_ranks([](Comm& comm) {
    const OwnEdges own(comm, random_graph(4, 200, 12));
    Options options;
    options.resources.cancel_requested = [&] { return comm.rank() == 0; };
    try {
      cluster_edges(comm.handle(), own.edges, options);
      ADD_FAILURE() << "the call ran to its end";
    } catch (const Error& error) {
      EXPECT_EQ(error.kind(), Error::Kind::stopped);
    }
  });
}

}  // namespace
}  // namespace shardscan
