#include <gtest/gtest.h>

#include <numbers>
#include <numeric>
#include <random>
#include <set>

#include "similarity/sketcher.hpp"
#include "support/random_list.hpp"

namespace shardscan {
namespace {

/// The share of seeds whose estimate lies further than `margin` from the truth, for two closed
/// neighbourhoods of 3000 members that share `common`.
double share_of_misses(Measure measure, u64 samples, u32 common, double truth, double margin) {
  constexpr u32 kSize = 3000, kSeeds = 40;
  Array<Vertex> members(2 * kSize);
  std::iota(members.begin(), members.end(), 0);
  int misses = 0;
  for (u64 seed = 0; seed < kSeeds; ++seed) {
    const Sketcher sketcher(measure, samples, seed, select_kernels("auto"));
    Array<u64> a(sketcher.words()), b(sketcher.words());
    sketcher.sketch(0, members.slice(1, kSize), nullptr, a.data());
    sketcher.sketch(kSize - common, members.slice(kSize - common + 1, 2 * kSize - common), nullptr,
                    b.data());
    misses += std::abs(to_double(sketcher.estimate(a.data(), b.data())) - truth) > margin ? 1 : 0;
  }
  return static_cast<double>(misses) / kSeeds;
}

TEST(Sketches, EstimateAlikeOnEveryTarget) {
  std::mt19937_64 random(9);
  const Array<Vertex> first = random_list(random, 150, 400), second = random_list(random, 150, 400);
  for (const u64 samples : {1, 13, 64, 100}) {
    std::set<Level> estimates;
    for (const Kernels& kernels : available_kernels()) {
      const Sketcher sketcher(Measure::jaccard, samples, 3, kernels);
      Array<u64> a(sketcher.words()), b(sketcher.words());
      sketcher.sketch(500, first, nullptr, a.data());
      sketcher.sketch(501, second, nullptr, b.data());
      EXPECT_EQ(sketcher.estimate(a.data(), a.data()), kLevelOne);
      estimates.insert(sketcher.estimate(a.data(), b.data()));
    }
    EXPECT_EQ(estimates.size(), 1U);
  }
}

// Tseng, Dhulipala and Shun bound both errors by Hoeffding's inequality: with k samples, an error
// above d has probability at most 2 exp(-2 k d^2), where SimHash's d is in units of pi.
TEST(Sketches, StayWithinHoeffdingsBounds) {
  constexpr double kChance = 0.05;
  for (const u64 samples : {100, 1024}) {
    const double margin = std::sqrt(std::log(2 / kChance) / (2 * static_cast<double>(samples)));
    for (const u32 common : {600, 1500, 2700}) {
      const double cosine = common / 3000.0, jaccard = common / (6000.0 - common);
      EXPECT_LE(
          share_of_misses(Measure::cosine, samples, common, cosine, std::numbers::pi * margin),
          kChance);
      EXPECT_LE(share_of_misses(Measure::jaccard, samples, common, jaccard, margin), kChance);
    }
  }
}

}  // namespace
}  // namespace shardscan
