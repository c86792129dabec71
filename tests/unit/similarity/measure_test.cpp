#include <gtest/gtest.h>

#include <numbers>
#include <numeric>
#include <random>
#include <set>

#include "shardscan/error.hpp"
#include "similarity/measure.hpp"

namespace shardscan {
namespace {

TEST(Threshold, NeedsTheLeastCountThatReachesEpsilonAtAnySize) {
  std::mt19937_64 random(4);
  for (int trial = 0; trial < 20000; ++trial) {
    const u64 a = 2 + (random() >> (33 + trial % 28)),
              b = trial % 2 == 0 ? a : 2 + (random() >> (33 + trial % 27));
    const u64 p = trial % 3 == 0 ? 1 + random() % kLevelOne : (1 + random() % 20) * kLevelOne / 20,
              q = kLevelOne;
    const u128 cosine = Threshold(Measure::cosine, p).needed({a, b}),
               square = u128{p * a} * (p * b);
    EXPECT_TRUE(cosine * q * cosine * q >= square && (cosine - 1) * q * (cosine - 1) * q < square);
    EXPECT_EQ(Threshold(Measure::jaccard, p).needed({a, b}), divide_up(p * (a + b), p + q));
    EXPECT_EQ(Threshold(Measure::dice, p).needed({a, b}), divide_up(p * (a + b), 2 * q));
  }
}

TEST(CosineLevels, EqualThoseOfTheDefinition) {
  std::mt19937_64 random(13);
  const CosineLevels cosine;
  for (int trial = 0; trial < 200000; ++trial) {
    // With equal sizes, many a similarity is a whole number of billionths.
    const u64 a = 2 + (random() >> (47 + trial % 15)),
              b = trial % 2 == 0 ? a : 2 + (random() >> (47 + trial % 13));
    const u64 common = 2 + random() % (std::min(a, b) - 1);
    const u128 level = cosine(common, a, b), scaled = u128{common} * kLevelOne;
    ASSERT_TRUE(level * level * a * b <= scaled * scaled &&
                (level + 1) * (level + 1) * a * b > scaled * scaled);
  }
}

TEST(Epsilon, IsReadExactly) {
  EXPECT_EQ(parse_epsilon("0.1", Measure::cosine), 100'000'000U);
  EXPECT_EQ(parse_epsilon(".333333333", Measure::cosine), 333'333'333U);
  EXPECT_EQ(parse_epsilon("1e-09", Measure::cosine), 1U);
  EXPECT_EQ(parse_epsilon("2.0000000000", Measure::extended), 2 * kLevelOne);
  EXPECT_EQ(format_epsilon(250'000'000), "0.25");
  for (const char* bad :
       {"0", "1.000000001", "0.1234567891", "-0.5", "", ".", "nan", "0.5x", "1e99"}) {
    EXPECT_THROW(parse_epsilon(bad, Measure::cosine), Error) << bad;
  }
}

}  // namespace
}  // namespace shardscan
