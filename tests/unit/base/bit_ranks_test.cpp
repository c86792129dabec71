#include "base/bit_ranks.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <vector>

namespace shardscan {
namespace {

constexpr Vertex kValues = 1000, kFirst = 300, kCount = 170;

bool is_outside(Vertex value) { return value < kFirst || value >= kFirst + kCount; }

/// Every third value has its bit set.
struct EveryThird {
  EveryThird() {
    for (Vertex value = 0; value < kValues; ++value) {
      if (value % 64 == 0) before[value / 64] = rank(value);
      if (value % 3 == 0) words[value / 64] |= u64{1} << value % 64;
    }
  }
  static Vertex rank(Vertex value) { return (value + 2) / 3; }
  [[nodiscard]] RankedBits bits() const { return {words.data(), before.data()}; }

  std::vector<u64> words = std::vector<u64>(kValues / 64 + 1);
  std::vector<u32> before = std::vector<u32>(kValues / 64 + 1);
};

/// Of every length that ends within or just after a few vectors.
std::vector<std::vector<Vertex>> random_lists() {
  std::mt19937 random(1);
  std::vector<std::vector<Vertex>> lists(70);
  for (size_t size = 0; size < lists.size(); ++size) {
    while (lists[size].size() < size) lists[size].push_back(random() % kValues);
  }
  lists.push_back({kFirst - 1, kFirst, kFirst + kCount - 1, kFirst + kCount, 0, kValues - 1});
  return lists;
}

TEST(BitRanks, CopiesTheValuesOutsideARange) {
  for (std::vector<Vertex> values : random_lists()) {
    std::vector<Vertex> found(values.size());
    found.resize(copy_outside(values, kFirst, kCount, found.data()));
    std::erase_if(values, [](Vertex value) { return !is_outside(value); });
    EXPECT_EQ(found, values);
  }
}

TEST(BitRanks, NumbersARangeFirstAndOtherValuesByRank) {
  const EveryThird set;
  for (const std::vector<Vertex>& values : random_lists()) {
    std::vector<Vertex> numbers = values, ranks = values;
    number_by_rank(set.bits(), kFirst, kCount, numbers, numbers.data());
    replace_by_rank(set.bits(), 7, ranks);
    for (size_t at = 0; at < values.size(); ++at) {
      const Vertex value = values[at], rank = EveryThird::rank(value);
      EXPECT_EQ(numbers[at], is_outside(value) ? kCount + rank : value - kFirst);
      EXPECT_EQ(ranks[at], 7 + rank);
    }
  }
}

}  // namespace
}  // namespace shardscan
