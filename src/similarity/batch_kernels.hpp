#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>

#include "base/prefetch.hpp"
#include "similarity/arc_kernels.hpp"
#include "similarity/packed_kernels.hpp"

// Tests of many edges in one call. A mispredicted branch costs as much as comparing two short
// lists, so the edges of a batch are grouped by shape. Within a group every loop runs equally
// often, and no branch depends on the data.
namespace shardscan {

/// Ascending vertices. Kernels may read kReadSlack bytes past the end, as an Array allows.
using List = std::span<const Vertex>;

/// A bucket of edges whose comparisons have the same loop trip counts.
using BatchShape = u32;

/// The indices of a batch, sorted by shape.
class ShapeGroups {
 public:
  static constexpr size_t kShapes = 64;

  /// Within a shape, the indices ascend.
  void sort(std::span<const BatchShape> shapes) {
    // Consecutive edges often have one shape, and their increments of its counter would form a
    // dependency chain. So the two halves of the batch are interleaved, with separate counters.
    std::array<u32, 2 * kShapes> ends{};
    const auto for_each_backwards = [&](const auto& visit) {
      const size_t half = shapes.size() / 2;
      if (shapes.size() % 2 == 1) visit(ends[2 * shapes.back() + 1], 2 * half);
      for (size_t at = half; at-- > 0;) {
        visit(ends[2 * shapes[at]], at);
        visit(ends[2 * shapes[half + at] + 1], half + at);
      }
    };
    for_each_backwards([](u32& end, size_t) { ++end; });
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    for_each_backwards([&](u32& end, size_t at) { order_[--end] = at; });
    for (size_t shape = 0; shape < kShapes; ++shape) begins_[shape] = ends[2 * shape];
    begins_[kShapes] = shapes.size();
  }

  /// Those of the shapes from `first` up to `end`.
  [[nodiscard]] std::span<const u32> of(BatchShape first, BatchShape end) const {
    return {&order_[begins_[first]], &order_[begins_[end]]};
  }

 private:
  std::array<u32, kShapes + 1> begins_{};
  BatchColumn<u32> order_{};
};

/// for_each_prefetched, on some indices of a batch.
template <size_t kDistance, class Fetch, class Use>
[[gnu::always_inline]] inline void for_each_prefetched(std::span<const u32> indices,
                                                       const Fetch& fetch, const Use& use) {
  for_each_prefetched<kDistance>(
      indices.size(), [&](size_t turn) __attribute__((always_inline)) { fetch(indices[turn]); },
      [&](size_t turn) __attribute__((always_inline)) { use(indices[turn]); });
}

/// Turns the sizes a and b of two closed neighbourhoods into an estimate of how many members they
/// must share: `factor` times the root of their product if `geometric`, and else times their sum.
struct Estimator {
  double factor;
  bool geometric;
  /// An estimate below this is an integer or further than kFineMargin from one.
  double rounds_exactly_below;

  /// An estimate's rounding is far below this, and below the second if it is under a million.
  static constexpr double kMargin = 1e-4, kFineMargin = 1e-8;
};

/// For each edge of a batch, whether its two lists share at least `wanted` members.
struct Comparisons {
  /// The sources', and then the targets'.
  std::array<BatchColumn<const Vertex*>, 2> lists;
  std::array<BatchColumn<u32>, 2> sizes;
  BatchColumn<u32> wanted;
  BatchColumn<BatchShape> shapes;
  ShapeGroups groups;
  BatchColumn<bool> suffices;
};

/// Short lists are compared all against all, in tiles with so many members of the source's list.
inline constexpr u32 kTileRows = 16;
/// Of a comparison that needs no lists, and of one that tiles are not used for.
inline constexpr BatchShape kKnownShape = 0, kUntiledShape = ShapeGroups::kShapes - 1;

/// For each edge of a batch, whether at most `spare` bits are set in the target's signature and
/// clear in the source's. A shape is the logarithm of their width in words.
struct SignatureTests {
  std::array<BatchColumn<u32>, 2> degrees;
  BatchColumn<const u64*> targets;
  /// The source's signature at width w is at the words from w to 2w after this, up to its own
  /// width.
  BatchColumn<const u64*> folds;
  BatchColumn<u32> source_widths;
  BatchColumn<u32> spare;
  BatchColumn<BatchShape> shapes;
  ShapeGroups groups;
  BatchColumn<bool> passes;
};

/// For each edge of a batch, how its target's list meets its source's.
struct Overlaps {
  static constexpr size_t kDistance = 12, kFetchedLines = 4;
  static constexpr size_t kFetchedMembers = kFetchedLines * kCacheLine / sizeof(Vertex);

  /// The targets'. They are fetched kDistance ahead, and so the columns must go on past the batch.
  BatchColumn<const Vertex*> lists;
  BatchColumn<u32> sizes;
  /// The same lists, where they are packed too.
  BatchColumn<PackedList> packed;
  /// How many members the two lists share, and where the source stands in the target's.
  BatchColumn<u32> common, places;

  void fetch(size_t at) const {
    if (packed[at].empty()) return prefetch_start<kFetchedLines>(lists[at], sizes[at] + 8);
    prefetch_start<2>(packed[at].data(), packed[at].size());
  }
};

/// A target of this degree or more is not tested, so that floats hold its numbers exactly.
inline constexpr u32 kMostSigned = 1 << 23;

namespace portable {

/// Kernels::find_wanted, for one form of the estimate.
template <bool kGeometric>
[[gnu::always_inline]] inline bool find_wanted(Comparisons& batch, size_t count,
                                               Estimator estimator) {
  constexpr u32 kMostSize = 1 << 29;
  // The estimate is settled unless it is large, and about an integer.
  std::int32_t unsettled = 0;
#pragma omp simd reduction(| : unsettled)
  for (size_t at = 0; at < count; ++at) {
    const u32 own = batch.sizes[0][at], other = batch.sizes[1][at];
    const double a = static_cast<std::int32_t>(std::min(own, kMostSize) + 1);
    const double b = static_cast<std::int32_t>(std::min(other, kMostSize) + 1);
    const double least = estimator.factor * (kGeometric ? std::sqrt(a * b) : a + b);
    const auto needed = static_cast<std::int32_t>(least + (1 - Estimator::kFineMargin));
    const auto at_least = static_cast<std::int32_t>(least + (1 - Estimator::kMargin));
    const auto at_most = static_cast<std::int32_t>(least + (1 + Estimator::kMargin));
    unsettled |= (at_least ^ at_most) &
                 -(at_most > static_cast<std::int32_t>(estimator.rounds_exactly_below));
    unsettled |= static_cast<std::int32_t>((own | other) / kMostSize);
    batch.wanted[at] = std::max(needed, 2) - 2;
  }
  return unsettled == 0;
}

/// Kernels::compare_in_tiles, for tiles with `kColumns` members of the target's list. Up to
/// `most_tiles` cost less than marking the source's list and probing the other. A source with the
/// shorter list would be marked for few edges. count_common(source's, target's) gets two members or
/// more in each.
template <u32 kColumns, class CountCommon>
[[gnu::always_inline]] inline size_t compare_in_tiles(Comparisons& batch, size_t count,
                                                      u32 most_tiles,
                                                      const CountCommon& count_common) {
  constexpr u32 kRowShapes = 5, kColumnShapes = 12;
#pragma omp simd
  for (size_t at = 0; at < count; ++at) {
    const u32 own = batch.sizes[0][at], other = batch.sizes[1][at], wanted = batch.wanted[at];
    const u32 rows = std::min((own - 1) / kTileRows + 1, 1U << 15);
    const u32 columns = std::min((other - 1) / kColumns + 1, 1U << 15);
    const BatchShape shape =
        rows * columns <= (own < other ? 4 * most_tiles : most_tiles)
            ? (std::min(rows, kRowShapes) - 1) * kColumnShapes + std::min(columns, kColumnShapes)
            : kUntiledShape;
    // An edge is dissimilar if it needs at least as many common neighbours as the lower degree.
    batch.shapes[at] = either(wanted == 0, wanted >= std::min(own, other)) ? kKnownShape : shape;
  }
  for (size_t at = 0; at < count; ++at) batch.suffices[at] = batch.wanted[at] == 0;
  batch.groups.sort({batch.shapes.data(), count});
  const std::span<const u32> tiled = batch.groups.of(kKnownShape + 1, kUntiledShape);
  // Whole tiles are prefetched, since even a masked load waits for every cache line that it spans.
  for_each_prefetched<96>(
      tiled,
      [&](size_t at) {
        prefetch_start<3>(batch.lists[1][at], divide_up(batch.sizes[1][at], kColumns) * kColumns);
      },
      [&](size_t at) __attribute__((always_inline)) {
        batch.suffices[at] =
            batch.wanted[at] <= count_common(List(batch.lists[0][at], batch.sizes[0][at]),
                                             List(batch.lists[1][at], batch.sizes[1][at]));
      });
  return tiled.size();
}

/// Kernels::test_signatures as far as the shapes, for one form of the estimate. Floats are enough,
/// since a bound may be a little loose.
template <bool kGeometric>
[[gnu::always_inline]] inline void plan_tests_as(SignatureTests& batch, size_t count,
                                                 Estimator estimator, u32 bits_per_member) {
  const auto factor = static_cast<float>(estimator.factor * (1 - 1e-5));
#pragma omp simd
  for (size_t at = 0; at < count; ++at) {
    const auto own = static_cast<std::int32_t>(std::min(batch.degrees[0][at], kMostSigned));
    const auto other = static_cast<std::int32_t>(std::min(batch.degrees[1][at], kMostSigned));
    const auto a = static_cast<float>(own + 1), b = static_cast<float>(other + 1);
    const auto wanted =
        static_cast<std::int32_t>(factor * (kGeometric ? std::sqrt(a * b) : a + b)) - 1;
    batch.spare[at] = std::max(other - wanted, 0);
    const auto words = static_cast<std::int32_t>(other * bits_per_member / 64 | 1);
    const BatchShape shape = (std::bit_cast<u32>(static_cast<float>(words)) >> 23) - 127;
    // Within a class of degree, the target may be the wider. That is rare, and is not tested.
    const bool is_tested = both(static_cast<u32>(words) < 2 * batch.source_widths[at],
                                static_cast<u32>(other) < kMostSigned);
    batch.shapes[at] = (shape | -u32{!is_tested}) & kUntiledShape;
  }
}

[[gnu::always_inline]] inline void plan_tests(SignatureTests& batch, size_t count,
                                              Estimator estimator, u32 bits_per_member) {
  if (estimator.geometric) return plan_tests_as<true>(batch, count, estimator, bits_per_member);
  plan_tests_as<false>(batch, count, estimator, bits_per_member);
}

[[gnu::always_inline]] inline u64 count_missing(const SignatureTests& batch, size_t at,
                                                size_t words) {
  const u64 *own = batch.folds[at] + words, *other = batch.targets[at];
  u64 missing = 0;
  for (size_t word = 0; word < words; ++word) missing += std::popcount(other[word] & ~own[word]);
  return missing;
}

/// The top bits of a member's hash give its bit, and the next ones its word, so OR-ing neighbouring
/// words gives the same list's signature at half the width. Multiplying by the golden ratio spreads
/// members that are close in the order more evenly than chance would.
[[gnu::always_inline]] inline u32 signature_place(Vertex member, int log_words) {
  const u32 hash = member * 0x9E3779B1;
  return (hash % (1 << 26) >> (26 - log_words)) * 64 + (hash >> 26);
}

[[gnu::always_inline]] inline void sign(List list, std::span<u64> signature) {
  u64* const words = signature.data();
  const int log_words = std::countr_zero(signature.size());
  for (const Vertex member : list) {
    const u32 place = signature_place(member, log_words);
    words[place / 64] |= u64{1} << place % 64;
  }
}

}  // namespace portable
}  // namespace shardscan
