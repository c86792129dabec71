#include "base/array.hpp"

#include <gtest/gtest.h>

#include <random>

#include "base/block_pool.hpp"
#include "base/team.hpp"

namespace shardscan {
namespace {

TEST(BlockPool, UsesTheLowestRoomAgainAndZeroesIt) {
  constexpr size_t kUnit = BlockPool::kUnit;
  std::vector<std::byte> memory(4 * kUnit);
  BlockPool pool(memory);
  void* first = pool.take(kUnit + 1);
  void* second = pool.take(1);
  EXPECT_EQ(first, memory.data());
  EXPECT_EQ(second, &memory[2 * kUnit]);
  EXPECT_EQ(pool.take(2 * kUnit), nullptr);
  EXPECT_FALSE(pool.holds(memory.data() + memory.size()));

  std::memset(first, 1, kUnit + 1);
  std::memset(second, 1, 1);
  pool.give_back(first, kUnit + 1);
  pool.give_back(second, 1);
  EXPECT_EQ(pool.take(memory.size()), memory.data());
  EXPECT_EQ(memory, std::vector<std::byte>(memory.size()));
}

// Together the arrays outgrow the pool, and each passes from the heap through it to a mapping.
TEST(Array, GrowsWithZerosAndKeepsItsValuesWhereverItLies) {
  Team(3).run(3, [](size_t seed, int) {
    std::mt19937_64 random(seed);
    std::vector<Array<u32>> arrays(16);
    for (int step = 0; step < 150; ++step) {
      const u32 index = random() % arrays.size();
      Array<u32>& array = arrays[index];
      if (array.size() > 1'200'000 || random() % 16 == 0) array = {};
      const size_t kept = array.size();
      array.extend(1 + random() % (size_t{4} << random() % 20));
      ASSERT_EQ(std::count(array.begin(), array.begin() + kept, index + 1), kept);
      ASSERT_EQ(std::count(array.begin() + kept, array.end(), 0), array.size() - kept);
      std::fill(array.begin() + kept, array.end(), index + 1);
    }
  });
}

}  // namespace
}  // namespace shardscan
