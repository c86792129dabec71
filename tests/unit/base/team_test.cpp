
#include <gtest/gtest.h>

#include <map>
#include <numeric>
#include <random>

#include "base/combine.hpp"

namespace shardscan {
namespace {

TEST(Team, ThreadsThatWorkApartCoverEveryIndexOnce) {
  for (const int threads : {1, 3, 8}) {
    for (const size_t count : {0, 1, 20, 1001}) {
      std::vector<int> visits(count);
      Team(threads).for_ranges_stealing(count, 7, [&](size_t begin, size_t end, int) {
        for (size_t at = begin; at < end; ++at) ++visits[at];
      });
      EXPECT_EQ(visits, std::vector(count, 1));
    }
  }
}

TEST(Combine, SumsTheValuesOfEachKey) {
  const auto key_of = [](size_t at) {
    return at % 5 == 0 ? kNoVertex : at % 2 == 0 ? 7 : static_cast<u32>(mix(at) % 900);
  };
  std::map<u32, u32> expected;
  for (u32 at = 0; at < 50000; ++at) expected[key_of(at)] += at % 3;
  expected.erase(kNoVertex);
  std::map<u32, u32> found;
  for (const u64 pair : combine_by_key(
           Team(3), 50000, key_of, [](size_t at) { return at % 3; }, std::plus<u32>()))
    EXPECT_TRUE(found.emplace(high_half(pair), low_half(pair)).second);
  EXPECT_EQ(found, expected);
}

}  // namespace
}  // namespace shardscan
