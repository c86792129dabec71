#include "cli/values.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace shardscan {
namespace {

/// The insertions, deletions, replacements and swaps of neighbours that turn one into the other.
size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<size_t>> cost(a.size() + 1, std::vector<size_t>(b.size() + 1));
  std::iota(cost[0].begin(), cost[0].end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    cost[i][0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                             cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  }
  return cost.back().back();
}

}  // namespace

double to_real(const std::string& flag, const std::string& text) {
  const auto value = parse_real(text);
  if (!value || !std::isfinite(*value))
    fail_usage("{} takes a number, not {}", flag, excerpt(text));
  return *value;
}

u64 to_count(const std::string& flag, const std::string& text, u64 least, u64 most) {
  std::optional<u64> value = parse_unsigned(text);
  const double real = text.find('e') != std::string::npos ? parse_real(text).value_or(-1) : -1;
  if (real >= 0 && real < 0x1p63 && real == std::floor(real)) value = static_cast<u64>(real);
  if (!value)
    fail_usage("{} takes a whole number that is not negative, not {}", flag, excerpt(text));
  if (*value < least || *value > most)
    fail_usage("{} must be between {} and {}, not {}", flag, least, most, *value);
  return *value;
}

size_t to_bytes(const std::string& text) {
  std::string size = to_lower(text);
  for (const std::string_view ending : {"ib", "b"}) {
    if (size.ends_with(ending)) size.resize(size.size() - ending.size());
  }
  const size_t power = size.empty() ? 0 : std::string_view("kmgt").find(size.back()) + 1;
  const double bytes =
      std::ldexp(parse_real(size.substr(0, size.size() - (power > 0 ? 1 : 0))).value_or(-1),
                 10 * static_cast<int>(power));
  if (!(bytes >= 0 && bytes < 0x1p62))
    fail_usage("--buffer takes a size such as 64K or 256M, not {}", excerpt(text));
  return static_cast<size_t>(bytes);
}

std::string suggestion(std::string_view word, const std::vector<std::string>& known) {
  constexpr size_t kLongestWord = 40;
  if (word.size() > kLongestWord) return {};
  std::string best;
  size_t least = 1 + std::clamp<size_t>(word.size() / 3, 1, 3);
  for (const std::string& candidate : known) {
    const size_t distance =
        word.size() > 2 && candidate.starts_with(word) ? 1 : edit_distance(word, candidate);
    if (distance < least) std::tie(best, least) = std::pair(candidate, distance);
  }
  return best;
}

}  // namespace shardscan
