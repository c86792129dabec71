#include <gtest/gtest.h>

#include <numbers>
#include <numeric>
#include <random>
#include <set>

#include "shardscan/error.hpp"
#include "similarity/column_sums.hpp"
#include "similarity/compression.hpp"
#include "similarity/intersector.hpp"
#include "similarity/signature.hpp"
#include "support/random_list.hpp"

namespace shardscan {
namespace {

u32 count_common(List a, List b) {
  return std::count_if(a.begin(), a.end(),
                       [&](Vertex x) { return std::binary_search(b.begin(), b.end(), x); });
}

TEST(Kernels, EveryTargetCountsAsTheScalarOneDoes) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 600; ++trial) {
    // The stride makes members collide in the bitmap.
    const u64 stride = trial % 2 == 0 ? 1 : 1 << 19, universe = 40 + random() % 1500;
    const Array<Vertex> a =
        random_list(random, random() % (trial % 3 == 0 ? 18 : universe / 2), universe, stride);
    const Array<Vertex> b =
        random_list(random, random() % (trial % 5 == 0 ? 18 : universe / 2), universe, stride);
    const u32 common = count_common(a, b);
    EXPECT_EQ(gallop(a, b, {}), common);
    for (const Kernels& kernels : available_kernels()) {
      SCOPED_TRACE(kernels.name);
      EXPECT_EQ(kernels.merge(a, b, {}), common);
      for (const bool will_repeat : {false, true}) {
        Intersector intersector(kernels, universe * stride, 64 * kKiB);
        const auto count = [&](CountGoal goal) {
          return intersector.count(Position(0), a, b, goal, will_repeat);
        };
        for (const u32 wanted : {common + 1, common, common / 2, common + 9})
          EXPECT_EQ(count({wanted, wanted}) >= wanted, common >= wanted);
        EXPECT_EQ(count({common}), common);
      }
    }
  }
}

TEST(Kernels, EveryTargetFindsWhereSharedMembersStand) {
  std::mt19937_64 random(11);
  for (int trial = 0; trial < 300; ++trial) {
    // The strides make members meet in the table, and reach the highest positions.
    const u64 universe = 40 + random() % 900,
              stride = std::array<u64, 3>{1, 1 << 10, kMaxVertices / universe}[trial % 3];
    const Array<Vertex> own = random_list(random, 1 + random() % (universe / 2), universe, stride);
    const Array<Vertex> other = random_list(random, random() % (universe / 2), universe, stride);
    // It must leave nothing behind in the table.
    Places places;
    // A list that came from another rank is overwritten by the next round's.
    std::vector<Vertex> received(other.begin(), other.end());
    places.table_of(Position(0), received);
    std::ranges::fill(received, 0);
    for (const Kernels& kernels : available_kernels()) {
      SCOPED_TRACE(kernels.name);
      std::vector<u32> in_other(own.size() + 16), in_own(in_other);
      const size_t count = kernels.match_members(places.table_of(Position(1), own), other,
                                                 in_other.data(), in_own.data());
      ASSERT_EQ(count, count_common(own, other));
      EXPECT_EQ(std::set(in_own.begin(), in_own.begin() + count).size(), count);
      for (size_t at = 0; at < count; ++at) {
        EXPECT_EQ(own[in_own[at]], other[in_other[at]]);
        EXPECT_EQ(kernels.find_member(own, other[in_other[at]]), in_own[at]);
      }
    }
  }
}

TEST(Kernels, EveryTargetFindsTheOverlapsOfAListInABitmap) {
  std::mt19937_64 random(13);
  constexpr u64 kUniverse = 500;
  ListBitmap bitmap(kUniverse, kMiB);
  for (int trial = 0; trial < 200; ++trial) {
    const Array<Vertex> other = random_list(random, 1 + trial % 70, kUniverse);
    const size_t place = random() % other.size();
    const Position source(other[place]);
    Array<Vertex> own = random_list(random, 2 + random() % 300, kUniverse);
    own.resize(std::remove(own.begin(), own.end(), Vertex{source}) - own.begin());
    bitmap.assign(source, own);
    for (const Kernels& kernels : available_kernels()) {
      Overlaps batch{};
      batch.lists.fill(other.data());
      batch.sizes.fill(other.size());
      kernels.find_overlaps(source, bitmap.words(), batch, 1, 3);
      EXPECT_EQ(batch.common[2], count_common(own, other)) << kernels.name;
      EXPECT_EQ(batch.places[2], place) << kernels.name;
    }
  }
}

TEST(Kernels, EveryTargetKeepsTheFlaggedArcsAndSignsAlike) {
  std::mt19937_64 random(12);
  const std::array<u64, 5> words{random(), 0, ~u64{0}, random() & 0xF0F0FF, u64{1} << 63};
  BatchColumn<bool> keep{};
  std::ranges::generate(keep, [&] { return random() % 2 == 0; });
  auto expected = words;
  for (size_t arc = 0, listed = 0; arc < words.size() * kWordArcs; ++arc) {
    const u64 bit = u64{1} << arc % kWordArcs;
    if ((words[arc / kWordArcs] & bit) != 0 && !keep[listed++]) expected[arc / kWordArcs] ^= bit;
  }
  for (const Kernels& kernels : available_kernels()) {
    auto kept = words;
    kernels.keep_arcs(kept, keep.data());
    EXPECT_EQ(kept, expected) << kernels.name;
    for (const size_t size : {3, 16, 17, 700}) {
      const Array<Vertex> list = random_list(random, size, kMaxVertices);
      for (const size_t width : {1, 16, 128, 256}) {
        std::vector<u64> signature(width), by_scalar(width);
        kernels.sign(list, signature);
        available_kernels().back().sign(list, by_scalar);
        EXPECT_EQ(signature, by_scalar) << kernels.name;
      }
    }
  }
}

TEST(Kernels, EveryTargetAnswersABatchOfShortListsExactly) {
  constexpr size_t kCount = 1000;
  std::mt19937_64 random(10);
  const auto batch = std::make_unique<Comparisons>();
  std::vector<Array<Vertex>> lists;
  std::vector<u32> common;
  for (size_t at = 0; at < kCount; ++at) {
    for (size_t end = 0; end < 2; ++end) {
      lists.push_back(random_list(random, 1 + random() % (at % 4 == end ? 90 : 20), 100));
      batch->lists[end][at] = lists.back().data();
      batch->sizes[end][at] = lists.back().size();
    }
    common.push_back(count_common(lists[2 * at], lists[2 * at + 1]));
    batch->wanted[at] = common.back() + random() % 2;
  }
  for (const Kernels& kernels : available_kernels()) {
    EXPECT_GT(kernels.compare_in_tiles(*batch, kCount), kCount / 4);
    for (size_t at = 0; at < kCount; ++at) {
      // The ends of an edge are in each other's lists, so no list is shared whole.
      if (batch->shapes[at] == kUntiledShape ||
          common[at] == std::min(batch->sizes[0][at], batch->sizes[1][at]))
        continue;
      EXPECT_EQ(batch->suffices[at], common[at] >= batch->wanted[at]) << kernels.name << " " << at;
    }
  }
}

TEST(Kernels, EveryTargetComparesDegreesAsTheScalarOneDoesAndKeepsAnEdgeAtOneArc) {
  std::mt19937_64 random(5);
  for (int trial = 0; trial < 200; ++trial) {
    std::array<Vertex, kWordArcs> near{}, far{};
    std::array<u8, kWordArcs> near_classes{}, far_classes{};
    const Vertex base = trial % 2 == 0 ? 0 : 0x7FFFFFF0;
    for (size_t at = 0; at < kWordArcs; ++at) {
      near[at] = base + 2 * (random() % 16);
      far[at] = near[at] ^ (1 + random() % 31);
      near_classes[at] = random();
      far_classes[at] = near_classes[at] + random() % 7 * (trial % 40) - 3;
    }
    const auto reach = static_cast<u8>(random());
    for (const Vertex count : {Vertex{0}, Vertex{9}, kNoVertex}) {
      const DegreeInput forth{near.data(),
                              far.data(),
                              near_classes.data(),
                              far_classes.data(),
                              reach,
                              100,
                              base,
                              count,
                              count != kNoVertex,
                              12};
      DegreeInput back = forth;
      std::swap(back.sources, back.targets);
      std::swap(back.source_classes, back.target_classes);
      const DegreeOutput expected = available_kernels().back().compare_degrees(forth);
      for (const Kernels& kernels : available_kernels()) {
        const DegreeOutput found = kernels.compare_degrees(forth);
        EXPECT_EQ(
            std::tie(found.passes, found.is_cut, found.is_short, found.keeps_edge),
            std::tie(expected.passes, expected.is_cut, expected.is_short, expected.keeps_edge))
            << kernels.name;
        if (count == 9) continue;  // Only the others look alike from both ends.
        EXPECT_EQ(kernels.compare_degrees(back).passes, found.passes);
        EXPECT_EQ(kernels.compare_degrees(back).keeps_edge, ~found.keeps_edge);
      }
    }
  }
}

TEST(Compression, EveryTargetDecodesTheListThatWasCoded) {
  std::mt19937_64 random(7);
  for (size_t size = 0; size < 80; size += 4) {
    for (const u64 universe : {u64{100}, u64{1} << 14, u64{1} << 24, kMaxVertices}) {
      const Array<Vertex> list = random_list(random, size, universe);
      for (const Kernels& coder : available_kernels()) {
        Array<u8> code(room_for_list(size) + kReadSlack);
        const u8* const end = coder.encode_list(list, code.data());
        EXPECT_LE(end - code.data(), universe == 100 ? 5 * size / 4 : room_for_list(size));
        for (const Kernels& decoder : available_kernels()) {
          std::vector<Vertex> decoded(size);
          EXPECT_EQ(decoder.decode_list(code.data(), size, decoded.data()), end);
          EXPECT_TRUE(std::ranges::equal(decoded, list)) << coder.name << ", " << decoder.name;
        }
      }
    }
  }
}

TEST(Kernels, ColumnSumsCountEachRowsBits) {
  std::mt19937_64 random(6);
  std::vector<BitColumn> columns(1500);
  for (BitColumn& column : columns) column = {random(), ~u64{0}, 0, random()};
  for (const size_t size : {0, 1, 15, 16, 17, 255, 256, 1024}) {
    const Array<Vertex> chosen = random_list(random, size, columns.size());
    const ColumnSums sums(columns, chosen);
    for (u32 row = 0; row < 256; ++row) {
      EXPECT_EQ(sums.of_row(row), std::ranges::count_if(chosen, [&](Vertex column) {
                  return (columns[column][row / 64] >> row % 64 & 1) != 0;
                }));
    }
  }
}

TEST(Kernels, SignaturesNeverRuleOutASimilarEdgeAndAgreeOnEveryTarget) {
  constexpr size_t kCount = 400;
  std::mt19937_64 random(2);
  const Threshold threshold(Measure::cosine, kLevelOne / 2);
  const SignatureWidth width(threshold);
  const auto batch = std::make_unique<SignatureTests>();
  std::vector<Array<u64>> kept;
  std::vector<bool> is_similar;
  for (size_t at = 0; at < kCount; ++at) {
    const size_t size = kShortList + 1 + random() % (20 << at % 8),
                 universe = size * (3 + at % 9) / 2;
    const Array<Vertex> a = random_list(random, size + random() % (size / 2), universe);
    const Array<Vertex> b = random_list(random, size, universe);
    Array<u64> of_a(width.words(a.size())), of_b(width.words(b.size())), folds(2 * of_a.size());
    available_kernels().front().sign(a, of_a);
    available_kernels().back().sign(b, of_b);
    available_kernels()[at % available_kernels().size()].fold_signature(of_a, folds.data());
    batch->degrees[0][at] = a.size();
    batch->degrees[1][at] = b.size();
    batch->source_widths[at] = of_a.size();
    batch->folds[at] = kept.emplace_back(std::move(folds)).data();
    batch->targets[at] = kept.emplace_back(std::move(of_b)).data();
    is_similar.push_back(count_common(a, b) + 2 >= threshold.needed({a.size() + 1, b.size() + 1}));
  }
  std::set<std::vector<bool>> outcomes;
  for (const Kernels& kernels : available_kernels()) {
    kernels.test_signatures(*batch, kCount, threshold.estimator(), width.bits_per_member());
    for (size_t at = 0; at < kCount; ++at) EXPECT_TRUE(batch->passes[at] || !is_similar[at]) << at;
    outcomes.emplace(batch->passes.begin(), batch->passes.begin() + kCount);
  }
  EXPECT_EQ(outcomes.size(), 1U);
  EXPECT_GT(std::ranges::count(is_similar, true), 50);
  EXPECT_GT(std::ranges::count(*outcomes.begin(), false), 50);
}

TEST(Kernels, BitCountsAndWindowsAgreeOnEveryTarget) {
  std::mt19937_64 random(3);
  const Kernels& scalar = available_kernels().back();
  std::vector<u64> words(200);
  std::generate(words.begin(), words.end(), random);
  std::vector<float> table(300);
  for (float& value : table) value = static_cast<float>(random() % 1000) / 7;
  const std::vector<u32> starts{5, 0, 170, 33};
  const auto sums_by = [&](const Kernels& kernels) {
    std::array<float, kWindowBytes / sizeof(float)> sums{};
    kernels.add_float_windows(table.data(), starts, table.data(), sums.data());
    return sums;
  };
  for (const Kernels& kernels : available_kernels()) {
    for (const size_t count : {1, 7, 64, 99}) {
      EXPECT_EQ(kernels.differing_bits(words.data(), &words[100], count),
                scalar.differing_bits(words.data(), &words[100], count));
    }
    EXPECT_EQ(sums_by(kernels), sums_by(scalar)) << kernels.name;
  }
}

}  // namespace
}  // namespace shardscan
