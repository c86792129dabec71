#include <gtest/gtest.h>

#include "quality/merge_tree.hpp"
#include "support/harness.hpp"

namespace shardscan {
namespace {

struct TreeNode {
  u64 size, volume, inner_edges, first, level, parent, parent_level;
};

std::vector<TreeNode> gather_nodes(Comm& comm, const MergeTree& tree) {
  Array<u64> own;
  for (const auto& [sums, leader, level, parent] : tree.nodes)
    own.append(std::array<u64, 7>{sums.size, sums.volume, sums.inner.count, sums.first(), level,
                                  parent.node, parent.level});
  const Array<u64> all = comm.concatenate(own);
  std::vector<TreeNode> nodes;
  for (size_t at = 0; at < all.size(); at += 7)
    nodes.push_back(
        {all[at], all[at + 1], all[at + 2], all[at + 3], all[at + 4], all[at + 5], all[at + 6]});
  return nodes;
}

/// By a cluster's first vertex: its size, volume and inner edges.
using SumsByFirst = std::map<u64, std::array<u64, 3>>;

SumsByFirst cut_tree(const std::vector<TreeNode>& nodes, Level epsilon) {
  SumsByFirst clusters;
  for (const TreeNode& node : nodes) {
    if (node.level < epsilon || node.parent_level >= epsilon) continue;
    EXPECT_TRUE(clusters.insert({node.first, {node.size, node.volume, node.inner_edges}}).second);
  }
  return clusters;
}

/// At mu = 2 there are no borders, so the definition leaves no choice.
SumsByFirst sums_by_definition(const NaiveScan& naive, Level epsilon) {
  std::set<u64> cores;
  auto clusters_of = naive.memberships(epsilon, 2, cores);
  std::map<int, u64> firsts;
  SumsByFirst clusters;
  for (u64 ordinal = 0; const auto& [vertex, neighbourhood] : naive.graph) {
    const u64 own = ordinal++;
    if (!cores.contains(vertex)) continue;
    auto& [size, volume, inner] =
        clusters[firsts.try_emplace(*clusters_of[vertex].begin(), own).first->second];
    ++size;
    volume += neighbourhood.size() - 1;
    for (const auto& [other, weight] : neighbourhood)
      inner += other < vertex && clusters_of[other] == clusters_of[vertex] ? 1 : 0;
  }
  return clusters;
}

std::vector<TreeNode> tree_of(Comm& comm, const EdgeList& edges, u64 mu) {
  const SimilarityIndex index = build_index(comm, distribute(comm, edges), {});
  const Masses masses(index);
  return gather_nodes(
      comm, build_merge_tree(comm, index.graph.shard,
                             build_skeleton(comm, index, mu, select_kernels("auto")), &masses));
}

TEST(MergeTree, CutAtAnyLevelGivesTheClustersOfTheDefinition) {
  for (u64 seed = 0; seed < 3; ++seed) {
    const EdgeList edges = random_graph(seed, 120, 8);
    const NaiveScan naive(edges, Measure::cosine);
    on_all_ranks([&](Comm& comm) {
      const std::vector<TreeNode> nodes = tree_of(comm, edges, 2);
      ASSERT_GT(nodes.size(), 20U);
      for (size_t at = 0; at < nodes.size(); at += 5) {
        for (const u64 epsilon : {nodes[at].level, std::min<u64>(nodes[at].level + 1, kLevelOne)})
          EXPECT_EQ(cut_tree(nodes, epsilon), sums_by_definition(naive, epsilon)) << epsilon;
      }
    });
  }
}

TEST(MergeTree, WithBordersNestsItsNodesAndCountsEachMemberOnce) {
  const EdgeList edges = random_graph(4, 200, 10);
  const NaiveScan naive(edges, Measure::cosine);
  on_all_ranks([&](Comm& comm) {
    const std::vector<TreeNode> nodes = tree_of(comm, edges, 4);
    for (const TreeNode& node : nodes) {
      if (node.parent == kNoVertex) continue;
      EXPECT_EQ(nodes.at(node.parent).level, node.parent_level);
      EXPECT_LT(node.parent_level, node.level);
      EXPECT_GT(nodes.at(node.parent).size, node.size);
    }
    constexpr Level kEpsilon = 200'000'000;
    std::set<u64> cores;
    u64 expected = 0, members = 0;
    for (const auto& [vertex, clusters] : naive.memberships(kEpsilon, 4, cores))
      expected += clusters.empty() ? 0 : 1;
    for (const auto& [first, sums] : cut_tree(nodes, kEpsilon)) members += sums[0];
    EXPECT_EQ(members, expected);
  });
}

}  // namespace
}  // namespace shardscan
