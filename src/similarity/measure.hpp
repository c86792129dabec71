#pragma once

#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include "similarity/batch_kernels.hpp"

namespace shardscan {

enum class Measure : u8 { cosine, jaccard, dice, weighted_cosine, extended };

/// Fails, as bad usage, on an unknown name.
Measure parse_measure(std::string_view name);
std::string_view name_of(Measure measure);
constexpr bool uses_weights(Measure measure) { return measure >= Measure::weighted_cosine; }

/// A similarity in billionths. Epsilon has at most nine places, so it is one exactly; an edge's
/// level is the largest epsilon at which the edge is similar, and decides every epsilon exactly.
using Level = u32;
inline constexpr Level kLevelOne = 1'000'000'000;

constexpr Level highest_level(Measure measure) {
  return measure == Measure::extended ? 2 * kLevelOne : kLevelOne;
}

/// Reads a decimal exactly. Fails, as bad usage, unless it is an epsilon for `measure`.
Level parse_epsilon(std::string_view text, Measure measure);
/// The shortest decimal that parses back to `level`.
std::string format_epsilon(Level level);
constexpr double to_double(Level level) { return static_cast<double>(level) / kLevelOne; }

/// The level of a weighted measure's value, with its tolerance of one billionth.
inline Level tolerant_level(double sigma) { return static_cast<Level>(sigma * kLevelOne + 1); }

/// The similarity that a level stands for, without that tolerance.
constexpr Level rounded_down(Measure measure, Level level) {
  return std::min(level - (uses_weights(measure) && level > 0 ? 1 : 0), highest_level(measure));
}

/// The sizes of an edge's two closed neighbourhoods, and its weight over the graph's heaviest,
/// which only the extended measure reads.
struct EdgeShape {
  u64 a;
  u64 b;
  double relative_weight = 1;
};

inline bool cosine_reaches(u64 common, const EdgeShape& edge, u64 level) {
  const u64 scaled = common * kLevelOne;
  return u128{scaled} * scaled >= u128{level * edge.a} * (level * edge.b);
}

/// The level of an edge whose closed neighbourhoods share `common` members. Not for weighted
/// cosine, which no count decides.
Level level_of(Measure measure, u64 common, const EdgeShape& edge);

/// level_of for cosine, without a root or a division where the neighbourhoods are small.
class CosineLevels {
 public:
  CosineLevels() {
    for (size_t size = 1; size < factors_.size(); ++size)
      factors_[size] = std::sqrt(double{kLevelOne} / static_cast<double>(size));
  }

  Level operator()(u64 common, u64 a, u64 b) const {
    if ((a | b) >= factors_.size()) return level_of(Measure::cosine, common, {a, b});
    // Rounding is far below the margin, so this is the level or the one above it.
    constexpr double kMargin = 1e-3;
    const double estimate = static_cast<std::int32_t>(common) * factors_[a] * factors_[b];
    const auto nearest = static_cast<Level>(estimate + kMargin);
    return nearest - (cosine_reaches(common, {a, b}, nearest) ? 0 : 1);
  }

 private:
  std::vector<double> factors_ = std::vector<double>(1 << 15);
};

/// The test sigma >= epsilon, turned into bounds on counts.
class Threshold {
 public:
  Threshold(Measure measure, Level epsilon);

  [[nodiscard]] Measure measure() const { return measure_; }
  [[nodiscard]] Level epsilon() const { return epsilon_; }

  /// The fewest members that the closed neighbourhoods must share for the edge to be similar. An
  /// edge's ends are always shared. For weighted cosine no count suffices, and this gives 0.
  [[nodiscard]] u64 needed(const EdgeShape& edge) const {
    const double least = estimate(edge);
    const auto below = static_cast<u64>(static_cast<std::int64_t>(least + kMargin));
    if (least - static_cast<double>(static_cast<std::int64_t>(below)) > kMargin) return below + 1;
    return below == 0 || suffices(below, edge) ? below : below + 1;
  }

  /// For kernels. Under the extended measure it assumes the heaviest weight, which needs the
  /// fewest.
  [[nodiscard]] Estimator estimator() const {
    return {measure_ == Measure::extended ? factor_ / 2 : factor_, geometric_,
            rounds_exactly_below_};
  }

  /// A neighbour more than this many times larger or smaller cannot be similar.
  [[nodiscard]] double size_ratio() const { return size_ratio_; }
  /// The part of two equal neighbourhoods that must be shared.
  [[nodiscard]] double overlap() const { return static_cast<double>(needed({kMiB, kMiB})) / kMiB; }

 private:
  /// Only an estimate this close to an integer needs the exact test.
  static constexpr double kMargin = Estimator::kMargin;

  [[nodiscard]] double estimate(const EdgeShape& edge) const {
    const auto a = static_cast<double>(static_cast<std::int64_t>(edge.a));
    const auto b = static_cast<double>(static_cast<std::int64_t>(edge.b));
    const double least = factor_ * (geometric_ ? std::sqrt(a * b) : a + b);
    return measure_ == Measure::extended ? least / (1 + edge.relative_weight) : least;
  }
  [[nodiscard]] bool suffices(u64 common, const EdgeShape& edge) const;

  Measure measure_;
  Level epsilon_;
  bool geometric_;
  double factor_ = 0;
  double rounds_exactly_below_ = 0;
  double size_ratio_ = HUGE_VAL;
};

}  // namespace shardscan
