#include "base/sort.hpp"

#include <gtest/gtest.h>

#include <map>
#include <numeric>
#include <random>

#include "base/parallel_sort.hpp"

namespace shardscan {
namespace {

/// Calls check(keys) at every size that has its own method: with many repeats, with keys that
/// differ in their last bits only, and with keys from 0 to `highest`.
template <class Check>
void for_key_sets(u32 highest, const Check& check) {
  std::mt19937_64 random(1);
  for (size_t size = 0; size < 700; size += size < 140 || size % 128 < 2 ? 1 : 14) {
    for (const u64 range : {u64{3}, u64{200}, highest + u64{1}}) {
      std::vector<u32> keys(size);
      for (u32& key : keys) key = random() % 2 == 0 ? random() % range : highest - random() % range;
      check(keys);
    }
  }
}

TEST(Sort, AgreesWithTheStandardLibrary) {
  for_key_sets(~u32{0}, [](std::vector<u32> keys) {
    std::vector<u32> expected = keys;
    std::ranges::sort(expected);
    sort_ascending(keys);
    EXPECT_EQ(keys, expected);
  });
}

TEST(Sort, OrdersByDescendingKeyWithTiesByIndex) {
  for_key_sets(~u32{0} / 2, [](const std::vector<u32>& keys) {
    std::vector<u32> order(keys.size()), expected(keys.size());
    std::iota(expected.begin(), expected.end(), 0);
    std::ranges::stable_sort(expected, [&](u32 a, u32 b) { return keys[a] > keys[b]; });
    order_descending(keys, order.data());
    EXPECT_EQ(order, expected);
  });
}

TEST(Sort, OnAllThreadsAgreesWithTheStandardLibrary) {
  std::mt19937_64 random(2);
  for (const u64 range : {u64{1}, u64{50}, ~u64{0}}) {
    std::vector<u64> expected(30011);
    for (u64& key : expected) key = random() % range;
    Array<u64> keys{std::span<const u64>(expected)}, distinct{std::span<const u64>(expected)};
    std::ranges::sort(expected);
    sort_ascending(Team(3), keys);
    EXPECT_TRUE(std::ranges::equal(keys, expected));
    expected.erase(std::unique(expected.begin(), expected.end()), expected.end());
    sort_unique(Team(3), distinct);
    EXPECT_TRUE(std::ranges::equal(distinct, expected));
  }
}

}  // namespace
}  // namespace shardscan
