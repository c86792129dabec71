#include "similarity/measure.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace shardscan {
namespace {

constexpr std::array<std::string_view, 5> kMeasureNames{"cosine", "jaccard", "dice",
                                                        "weighted-cosine", "extended"};
constexpr int kPlaces = 9;

/// The value in billionths, if the text is a decimal, perhaps with an exponent, that has one.
std::optional<u64> parse_billionths(std::string_view text) {
  int exponent = kPlaces;
  if (const size_t mark = text.find_first_of("eE"); mark != std::string_view::npos) {
    std::string_view power = text.substr(mark + 1);
    const bool negative = power.starts_with('-');
    if (negative || power.starts_with('+')) power.remove_prefix(1);
    const auto size = parse_unsigned(power);
    if (!size || *size > 99) return std::nullopt;
    exponent += static_cast<int>(*size) * (negative ? -1 : 1);
    text = text.substr(0, mark);
  }
  std::string digits(text);
  if (const size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    exponent -= static_cast<int>(digits.size() - point);
  }
  for (; exponent < 0 && digits.ends_with('0'); ++exponent) digits.pop_back();
  if (exponent < 0 || digits.empty()) return std::nullopt;
  return parse_unsigned(digits.append(exponent, '0'));
}

}  // namespace

Measure parse_measure(std::string_view name) {
  const auto* found = std::find(kMeasureNames.begin(), kMeasureNames.end(), name);
  if (found == kMeasureNames.end()) {
    fail_usage("{} must be cosine, jaccard, dice, weighted-cosine or extended, not {}",
               option::similarity, excerpt(name));
  }
  return static_cast<Measure>(found - kMeasureNames.begin());
}

std::string_view name_of(Measure measure) { return kMeasureNames.at(static_cast<size_t>(measure)); }

Level parse_epsilon(std::string_view text, Measure measure) {
  const auto value = parse_billionths(text);
  if (!value || *value == 0 || *value > highest_level(measure)) {
    fail_usage("{} must be a decimal above 0 and at most {}, of up to nine places, not {}",
               option::epsilon, format_epsilon(highest_level(measure)), excerpt(text));
  }
  return static_cast<Level>(*value);
}

std::string format_epsilon(Level level) {
  std::string text = fmt::format("{}.{:09}", level / kLevelOne, level % kLevelOne);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

Level level_of(Measure measure, u64 common, const EdgeShape& edge) {
  if (measure == Measure::jaccard) return common * kLevelOne / (edge.a + edge.b - common);
  if (measure == Measure::dice) return 2 * common * kLevelOne / (edge.a + edge.b);
  const double cosine = static_cast<double>(common) /
                        std::sqrt(static_cast<double>(edge.a) * static_cast<double>(edge.b));
  if (measure == Measure::extended) return tolerant_level((1 + edge.relative_weight) * cosine);
  // Rounding is far below this margin, so only a near-integer needs the exact test.
  constexpr double kMargin = 1e-3;
  const auto nearest = static_cast<Level>(cosine * kLevelOne + kMargin);
  if (cosine * kLevelOne - nearest > kMargin) return nearest;
  return cosine_reaches(common, edge, nearest) ? nearest : nearest - 1;
}

Threshold::Threshold(Measure measure, Level epsilon)
    : measure_(measure),
      epsilon_(epsilon),
      geometric_(measure != Measure::jaccard && measure != Measure::dice) {
  const double value = to_double(epsilon);
  switch (measure) {
    case Measure::cosine:
      factor_ = value;
      size_ratio_ = 1 / (value * value);
      break;
    case Measure::jaccard:
      factor_ = value / (1 + value);
      size_ratio_ = 1 / value;
      break;
    case Measure::dice:
      factor_ = value / 2;
      size_ratio_ = (2 - value) / value;
      break;
    case Measure::extended:
      factor_ = to_double(epsilon - 1);
      if (epsilon > 1) size_ratio_ = 4 / (factor_ * factor_);
      break;
    case Measure::weighted_cosine: break;
  }
  size_ratio_ *= 1 + 1e-12;  // Rounding must never make the filter stricter.

  // With epsilon = p / q, the estimate x is the root of a multiple of 1 / q^2, or a multiple of
  // some fraction above 1 / 2q. Unless it is an integer, it is at least 1 / (q^2 (2x + 1)) from
  // one.
  const double q = double{kLevelOne} / std::gcd(epsilon, kLevelOne);
  if (!uses_weights(measure))
    rounds_exactly_below_ = std::min(1e6, 0.125 / (Estimator::kFineMargin * q * q) - 1);
}

bool Threshold::suffices(u64 common, const EdgeShape& edge) const {
  if (measure_ == Measure::cosine) return cosine_reaches(common, edge, epsilon_);
  return level_of(measure_, common, edge) >= epsilon_;
}

}  // namespace shardscan
