#include <gtest/gtest.h>

#include <numeric>

#include "comm/common_keys.hpp"
#include "comm/global_values.hpp"
#include "comm/key_counts.hpp"
#include "comm/renumbering.hpp"
#include "support/harness.hpp"

namespace shardscan {
namespace {

TEST(GlobalValues, AreTheSameWhetherCopiedOrAskedFor) {
  on_all_ranks([](Comm& comm) {
    const Partition owners = Partition::of_counts(comm, comm.rank() == 1 ? 0 : 101 + comm.rank());
    for (const u64 lookups : {u64{0}, u64{1} << 30}) {
      GlobalValues<Vertex> values(comm, owners, lookups,
                                  [&](Vertex v) { return 3 * (owners.first() + v); });
      EXPECT_EQ(values.is_replicated(), lookups > 0 || comm.size() == 1);
      values.update(comm, 4, 3, [&](Vertex v) { return values.own()[v] + 1; });
      Array<Vertex> found = comm.team().tabulate<Vertex>(owners.total(), std::identity());
      values.look_up(comm, found, found.data());
      for (Vertex v = 0; v < found.size(); ++v) EXPECT_EQ(found[v], 3 * v + (v % 4 == 3 ? 1 : 0));
    }
  });
}

TEST(CommonKeys, AKeyThatMostItemsShareCostsFewMessages) {
  const auto check = [](Comm& comm) {
    constexpr size_t kItems = 40000;
    const Partition owners = Partition::even(comm, 100);
    const auto key_at = [](size_t at) {
      return at % 1000 == 0 ? at / 1000 : at % 7 == 0 ? kNoVertex : 99;
    };
    std::array<u64, 100> expected{};
    for (size_t at = 0; at < kItems; ++at) {
      if (key_at(at) != kNoVertex) expected.at(key_at(at)) += comm.size() * at;
    }
    Array<u128> sums(owners.count());
    add_by_key(comm, owners, kItems, key_at, std::identity(), sums);
    Array<u64> found(kItems);
    look_up_keys(
        comm, owners, kItems, key_at, [&](Vertex index) { return static_cast<u64>(sums[index]); },
        [&](size_t at, u64 sum) { found[at] = sum; });
    for (size_t at = 0; at < kItems; ++at)
      EXPECT_EQ(found[at], key_at(at) == kNoVertex ? 0 : expected.at(key_at(at)));
    EXPECT_LT(comm.traffic().bytes_sent, kItems / 4);
  };
  on_all_ranks(check, 2, 16 * kMiB);
}

TEST(Renumbering, CountsTheBitsThatAnyRankNamed) {
  on_all_ranks([](Comm& comm) {
    Array<Vertex> named;
    for (Vertex at = comm.rank(); at < 3000; at += comm.size()) named.push_back(at * at / 7 + at);
    const Renumbering number_of(comm, 1'300'000, named);
    EXPECT_EQ(number_of.count(), 3000U);
    const Array<u64> bits = number_of.values_numbered(comm.team(), 5, 3000);
    for (Vertex at = 5; at < 3000; ++at) {
      EXPECT_EQ(bits[at - 5], at * at / 7 + at);
      EXPECT_EQ(number_of(bits[at - 5]), at);
    }
  });
}

TEST(CommonKeys, GiveTheLeastAndTheHighestValueOfEachKey) {
  constexpr Vertex kKeys = 300, kItems = 5000;
  // Every seventh item has no key, and no item has key 0.
  const auto key_of = [](u64 item) {
    return item % 7 == 0 ? kNoVertex : static_cast<Vertex>(1 + mix(item) % (kKeys - 1));
  };
  on_all_ranks([&](Comm& comm) {
    const Partition owners = Partition::even(comm, kKeys), items = Partition::even(comm, kItems);
    const auto key_at = [&](size_t at) { return key_of(items.first() + at); };
    const auto value_at = [&](size_t at) { return mix(~u64{items.first() + at}); };
    Array<u64> least = comm.team().tabulate<u64>(owners.count(), [](size_t) { return ~u64{0}; });
    min_by_key(comm, owners, items.count(), key_at, value_at, least);
    const Array<u64> highest = max_by_key(comm, owners, items.count(), key_at, value_at);
    std::vector<std::pair<u64, u64>> expected(kKeys, {~u64{0}, 0});
    for (u64 item = 0; item < kItems; ++item) {
      if (key_of(item) == kNoVertex) continue;
      auto& [low, high] = expected[key_of(item)];
      low = std::min(low, mix(~item));
      high = std::max(high, mix(~item));
    }
    for (Vertex at = 0; at < owners.count(); ++at)
      EXPECT_EQ(std::pair(least[at], highest[at]), expected[owners.first() + at]);
  });
}

TEST(KeyCounts, NumberAndCountTheDistinctKeysOfAllRanks) {
  on_all_ranks([](Comm& comm) {
    const std::array<u64, 5> keys{70, kNoKey, 1000U + comm.rank(), 70, 5};
    const Sorted<Array<u64>> numbered = number_keys(comm, keys);
    EXPECT_EQ(numbered.partition.total(), 2U + comm.size());
    EXPECT_TRUE(std::ranges::equal(numbered.places,
                                   std::array<Vertex, 5>{1, kNoVertex, 2U + comm.rank(), 1, 0}));
    u64 distinct = 0;
    for (const Keyed count : count_keys(comm, Array<u64>(std::span(keys).last(3)))) {
      EXPECT_EQ(count.value, count.key < 1000 ? static_cast<u64>(comm.size()) : 1);
      ++distinct;
    }
    EXPECT_EQ(comm.sum(distinct), 2U + comm.size());
  });
}

}  // namespace
}  // namespace shardscan
