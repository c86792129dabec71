#include <gtest/gtest.h>

#include <numeric>

#include "comm/sample_sort.hpp"
#include "support/harness.hpp"

namespace shardscan {
namespace {

TEST(SampleSort, GivesEachKeyItsPlace) {
  on_all_ranks([](Comm& comm) {
    constexpr u64 kTotal = 10007;
    Array<u64> keys;
    for (u64 index = comm.rank(); index < kTotal; index += comm.size())
      keys.push_back(index * 977 % kTotal * 3);
    const auto sorted = sample_sort(comm, keys);
    for (size_t at = 0; at < keys.size(); ++at) EXPECT_EQ(sorted.places[at], keys[at] / 3);
    for (size_t at = 0; at < sorted.keys.size(); ++at)
      EXPECT_EQ(sorted.keys[at], 3 * (sorted.partition.first() + at));
    EXPECT_LT(sorted.keys.size(), 2 * kTotal / comm.size());
  });
}

TEST(SampleSort, KeepsEqualKeysInTheOrderOfTheirRanks) {
  on_all_ranks([](Comm& comm) {
    constexpr u64 kTotal = 9000;
    const Partition shares = Partition::even(comm, kTotal);
    const Array<Vertex> places = stable_places(
        comm, comm.team().tabulate<u64>(shares.count(),
                                        [&](size_t at) { return (shares.first() + at) % 3; }));
    for (size_t at = 0; at < places.size(); ++at)
      EXPECT_EQ(places[at], (shares.first() + at) % 3 * (kTotal / 3) + (shares.first() + at) / 3);
  });
}

}  // namespace
}  // namespace shardscan
