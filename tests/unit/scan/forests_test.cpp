// The union-find within a rank, and the one across ranks.
#include <gtest/gtest.h>

#include <numeric>

#include "scan/clusters/distributed_forest.hpp"
#include "support/harness.hpp"

namespace shardscan {
namespace {

std::vector<Link> random_links(u64 seed, Vertex vertices, size_t count) {
  std::vector<Link> links;
  for (size_t at = 0; at < count; ++at) {
    const u64 bits = mix(pack(seed, at + 1));
    links.push_back({Position(high_half(bits) % vertices), Position(low_half(bits) % vertices)});
  }
  return links;
}

/// By vertex: the lowest of its component.
std::vector<Vertex> lowest_linked(Vertex vertices, std::span<const Link> links) {
  std::vector<Vertex> lowest(vertices);
  std::iota(lowest.begin(), lowest.end(), 0);
  for (bool has_changed = true; std::exchange(has_changed, false);) {
    for (const auto [a, b] : links) {
      has_changed |= lowest[a] != lowest[b];
      lowest[a] = lowest[b] = std::min(lowest[a], lowest[b]);
    }
  }
  return lowest;
}

TEST(ClusterForest, ThreadsThatUniteSideBySideFindTheComponents) {
  constexpr Vertex kVertices = 20000;
  const Team team(4);
  for (const size_t count : {0, 6000, 11000, 40000}) {
    const std::vector<Link> links = random_links(count, kVertices, count);
    ClusterForest forest(team, kVertices);
    team.run(count, [&](size_t at, int) {
      forest.unite(Local(Vertex{links[at].a}), Local(Vertex{links[at].b}));
    });
    forest.flatten(team);
    EXPECT_TRUE(std::ranges::equal(std::span(forest.parents(), kVertices),
                                   lowest_linked(kVertices, links)));
  }
}

TEST(ClusterForest, ABorderJoinsNoClusters) {
  ClusterForest forest(Team(1), 5);
  forest.unite(Local(1), Local(2));
  forest.unite(Local(3), Local(4));
  forest.attach(Local(0), Local(4), 0);
  forest.attach(Local(0), Local(2), 0);
  EXPECT_EQ(forest.root(Local(0)), Local(3));
  EXPECT_EQ(forest.root(Local(2)), Local(1));
}

/// Unites the sets of the links' ends, of which each rank brings a share.
void unite_shares(Comm& comm, DistributedForest& forest, std::span<const Link> all) {
  Array<Link> links;
  for (size_t at = comm.rank(); at < all.size(); at += comm.size()) links.push_back(all[at]);
  const auto end = [&](size_t at) -> Position& {
    return at % 2 == 0 ? links[at / 2].a : links[at / 2].b;
  };
  Array<Position> names(2 * links.size());
  forest.find_all(comm, names.size(), end, [&](size_t at, Position name) { names[at] = name; });
  for (size_t at = 0; at < names.size(); ++at) end(at) = names[at];
  forest.unite(comm, std::move(links));
}

/// By position.
Array<u64> all_names(Comm& comm, const Partition& owners, const DistributedForest& forest) {
  return comm.concatenate(
      comm.team().tabulate<u64>(owners.count(), [&](size_t at) { return forest.find(Local(at)); }));
}

TEST(DistributedForest, NamesEverySetByOneOfItsPositionsAfterEachUnion) {
  on_all_ranks([](Comm& comm) {
    const Partition owners = Partition::of_counts(comm, comm.rank() == 1 ? 0 : 1500);
    const auto vertices = static_cast<Vertex>(owners.total());
    const std::vector<Link> links = random_links(1, vertices, vertices);
    DistributedForest forest(comm.team(), owners);
    size_t done = 0;
    for (const size_t end : {0U, 3U, vertices / 3, vertices / 2, vertices}) {
      unite_shares(comm, forest, std::span(links).subspan(done, end - done));
      const std::vector<Vertex> expected = lowest_linked(vertices, {links.data(), done = end});
      const Array<u64> names = all_names(comm, owners, forest);
      for (Vertex vertex = 0; vertex < vertices; ++vertex) {
        EXPECT_EQ(names[vertex], names[expected[vertex]]);
        EXPECT_EQ(expected[names[vertex]], expected[vertex]);
      }
    }
  });
}

TEST(DistributedForest, SpreadsTheNamesOfSetsThatSpanAllRanks) {
  constexpr Vertex kSets = 2000, kVertices = 20 * kSets;
  on_all_ranks([](Comm& comm) {
    const Partition owners = Partition::even(comm, kVertices);
    std::vector<Link> links;
    for (Vertex vertex = kSets; vertex < kVertices; ++vertex)
      links.push_back({Position(vertex % kSets), Position(vertex)});
    DistributedForest forest(comm.team(), owners);
    unite_shares(comm, forest, links);
    const Array<u64> names = all_names(comm, owners, forest);
    const auto is_own = [&](Vertex name) { return owners.owns(name); };
    EXPECT_LT(std::ranges::count_if(names, is_own), 1.5 * owners.count());
  });
}

TEST(DistributedForest, JoinsAPathInLogarithmicallyManyRounds) {
  constexpr Vertex kLength = 100003;
  for (const u64 stride : {1, 7919}) {
    const auto check = [&](Comm& comm) {
      const Partition owners = Partition::even(comm, kLength);
      std::vector<Link> links;
      for (u64 step = 1; step < kLength; ++step)
        links.push_back(
            {Position((step - 1) * stride % kLength), Position(step * stride % kLength)});
      DistributedForest forest(comm.team(), owners);
      unite_shares(comm, forest, links);
      EXPECT_LT(comm.traffic().rounds, 300U);
      const Array<u64> names = all_names(comm, owners, forest);
      EXPECT_EQ(std::ranges::count(names, names[0]), kLength);
    };
    on_all_ranks(check, 2, 64 * kMiB);
  }
}

}  // namespace
}  // namespace shardscan
