#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <span>
#include <utility>

#include "similarity/arc_kernels.hpp"

// Tests of many edges in one call. A mispredicted branch costs as much as comparing two short
// lists, so the edges of a batch are grouped by shape. Within a group every loop runs equally
// often, and no branch depends on the data.
namespace shardscan {

/// Ascending vertices. Kernels may read kReadSlack bytes past the end, as an Array allows.
using List = std::span<const Vertex>;

using BatchShape = u32;

/// The indices of a batch, as one ascending chain for each shape.
class ShapeGroups {
 public:
  static constexpr size_t kShapes = 64;

  explicit ShapeGroups(std::span<const BatchShape> shapes) {
    firsts_.fill(kEnd);
    for (size_t at = shapes.size(); at-- > 0;)
      next_[at] = std::exchange(firsts_[shapes[at]], static_cast<Link>(at));
  }

  template <class Visit>
  [[gnu::always_inline]] void for_each(size_t shape, const Visit& visit) const {
    for (size_t at = firsts_[shape]; at != kEnd; at = next_[at]) visit(at);
  }

 private:
  using Link = std::uint16_t;
  static constexpr Link kEnd = kMostInBatch;

  std::array<Link, kShapes> firsts_;
  std::array<Link, kMostInBatch> next_;
};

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
  BatchColumn<bool> suffices;
};

/// Short lists are compared all against all, in tiles of so many members of the longer and the
/// shorter one.
inline constexpr u32 kTileRows = 16, kTileColumns = 4;
/// Of a comparison that needs no lists, and of one that tiles are not used for.
inline constexpr BatchShape kKnownShape = 0, kLongShape = ShapeGroups::kShapes - 1;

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
  BatchColumn<bool> passes;
};

/// A target of this degree or more is not tested, so that floats hold its numbers exactly.
inline constexpr u32 kMostSigned = 1 << 23;

namespace portable {

/// Kernels::size_up, for one form of the estimate.
template <bool kGeometric>
[[gnu::always_inline]] inline bool size_up(Comparisons& batch, size_t count, Estimator estimator) {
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

/// Tiles pay while they cost less than marking the source's list and probing the other. A source
/// with the shorter list has come from another rank, and would be marked for few edges.
[[gnu::always_inline]] inline void choose_shapes(Comparisons& batch, size_t count, u32 most_tiles) {
  constexpr u32 kMostTilesForOneEdge = 64, kRowShapes = 5, kColumnShapes = 12;
#pragma omp simd
  for (size_t at = 0; at < count; ++at) {
    const u32 own = batch.sizes[0][at], other = batch.sizes[1][at], wanted = batch.wanted[at];
    const u32 shorter = std::min(own, other);
    const u32 rows = std::min((std::max(own, other) - 1) / kTileRows + 1, 1U << 15);
    const u32 columns = std::min((shorter - 1) / kTileColumns + 1, 1U << 15);
    const BatchShape shape =
        rows * columns <= (own < other ? std::max(most_tiles, kMostTilesForOneEdge) : most_tiles)
            ? (std::min(rows, kRowShapes) - 1) * kColumnShapes + std::min(columns, kColumnShapes)
            : kLongShape;
    // Each list holds the other's vertex, which cannot be shared.
    batch.shapes[at] = either(wanted == 0, wanted >= shorter) ? kKnownShape : shape;
  }
}

/// Kernels::test_signatures as far as the shapes, for one form of the estimate. Floats are enough,
/// since a bound may be a little loose.
template <bool kGeometric>
[[gnu::always_inline]] inline void plan_tests(SignatureTests& batch, size_t count,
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
    const auto words = static_cast<std::int32_t>(other * bits_per_member / 64);
    const BatchShape shape = (std::bit_cast<u32>(static_cast<float>(words)) >> 23) - 127;
    // Within a class of degree, the target may be the wider. That is rare, and is not tested.
    const bool is_tested = both(static_cast<u32>(words) < 2 * batch.source_widths[at],
                                static_cast<u32>(other) < kMostSigned);
    batch.shapes[at] = is_tested ? shape : kLongShape;
  }
}

[[gnu::always_inline]] inline u64 count_missing(const SignatureTests& batch, size_t at,
                                                size_t words) {
  const u64 *own = batch.folds[at] + words, *other = batch.targets[at];
  u64 missing = 0;
  for (size_t word = 0; word < words; ++word) missing += std::popcount(other[word] & ~own[word]);
  return missing;
}

/// A member's word is given by the top bits of its hash, so OR-ing neighbouring words gives the
/// same list's signature at half the width.
[[gnu::always_inline]] inline void sign(List list, std::span<u64> signature) {
  u64* const words = signature.data();
  const int shift = 63 - std::countr_zero(signature.size());
  for (const Vertex member : list) {
    const u64 hash = member * u64{0x9E3779B97F4A7C15};
    words[hash >> 1 >> shift] |= u64{1} << (hash >> 26) % 64;
  }
}

}  // namespace portable
}  // namespace shardscan
