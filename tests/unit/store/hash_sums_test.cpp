#include "store/hash_sums.hpp"

#include <gtest/gtest.h>

#include <random>
#include <set>

#include "base/array.hpp"

namespace shardscan {
namespace {

struct Lists {
  Array<u64> offsets;
  Array<u32> targets;

  [[nodiscard]] ArcBalance balance(u32 begin, u32 end) const {
    return balance_arcs(offsets.slice(begin, end + size_t{1}), targets.data(), begin);
  }
};

constexpr u32 kHashedVertices = 200;

/// With lists from empty to several vectors long.
Lists random_lists(std::mt19937& random) {
  std::vector<std::set<u32>> neighbours(kHashedVertices);
  for (int edge = 0; edge < 800; ++edge) {
    const u32 a = random() % kHashedVertices * (random() % kHashedVertices) / kHashedVertices,
              b = random() % kHashedVertices;
    if (a == b) continue;
    neighbours[a].insert(b);
    neighbours[b].insert(a);
  }
  Lists lists;
  lists.offsets.push_back(0);
  for (const std::set<u32>& list : neighbours) {
    for (const u32 target : list) lists.targets.push_back(target);
    lists.offsets.push_back(lists.targets.size());
  }
  return lists;
}

TEST(HashSums, AnUndirectedGraphBalancesInAnyPieces) {
  std::mt19937 random(1);
  const Lists lists = random_lists(random);
  for (u32 middle = 0; middle <= kHashedVertices; ++middle) {
    const ArcBalance low = lists.balance(0, middle), high = lists.balance(middle, kHashedVertices);
    EXPECT_EQ(low.sum + high.sum, 0U);
    EXPECT_FALSE(low.has_loop || high.has_loop);
    EXPECT_LT(std::max(low.highest_target, high.highest_target), kHashedVertices);
  }
}

TEST(HashSums, AnyChangedTargetShows) {
  std::mt19937 random(2);
  Lists lists = random_lists(random);
  for (u32 source = 0; source < kHashedVertices; ++source) {
    for (u32& target : lists.targets.slice(lists.offsets[source], lists.offsets[source + 1])) {
      const u32 right = target;
      for (const u32 wrong : {right + 1, right ^ 64, source, ~u32{0}}) {
        target = wrong;
        const ArcBalance all = lists.balance(0, kHashedVertices);
        ASSERT_NE(all.sum, 0U);
        ASSERT_EQ(all.has_loop, wrong == source);
        ASSERT_EQ(all.highest_target >= kHashedVertices, wrong >= kHashedVertices);
      }
      target = right;
    }
  }
}

}  // namespace
}  // namespace shardscan
