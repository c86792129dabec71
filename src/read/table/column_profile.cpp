#include "read/table/column_profile.hpp"

#include <utility>

#include <array>
#include <cmath>

#include "base/text.hpp"
#include "read/table/values.hpp"

namespace shardscan {
namespace {

using Kind = ColumnProfile::Kind;

std::optional<u64> closing_number(std::string_view cell) {
  return parse_unsigned(cell.substr(cell.find_last_not_of("0123456789") + 1));
}

/// A sample jumps a few times, from one place in the file to the next.
bool counts_up(std::span<const std::string_view> cells) {
  constexpr size_t kLeastCells = 4, kCellsPerJump = 200;
  size_t jumps = 0;
  for (size_t at = 1; at < cells.size() && jumps <= cells.size() / kCellsPerJump; ++at) {
    const auto number_of = [](std::string_view cell) {
      const auto respelled = parse_respelled(cell);
      return respelled ? respelled : closing_number(cell);
    };
    const auto before = number_of(cells[at - 1]), own = number_of(cells[at]);
    jumps += before && own == *before + 1 ? 0 : 1;
  }
  return cells.size() >= kLeastCells && jumps <= cells.size() / kCellsPerJump;
}

bool is_epoch(double least, double most) {
  constexpr double k1989 = 6e8, k2039 = 2.2e9;
  return std::ranges::any_of(std::array{1.0, 1e3, 1e6, 1e9}, [&](double unit) {
    return least >= k1989 * unit && most <= k2039 * unit;
  });
}

}  // namespace

ColumnProfile profile_cells(std::span<const std::string_view> cells) {
  ColumnProfile profile;
  size_t numbers = 0, fractions = 0, times = 0;
  double last = 0;
  profile.is_sorted = true;
  for (const std::string_view cell : cells) {
    if (cell.empty() || is_missing_marker(cell)) continue;
    ++profile.filled;
    std::optional<u64> whole = parse_plain_decimal(cell);
    if (!whole) whole = parse_respelled(cell);
    profile.values.push_back(whole ? *whole : std::hash<std::string_view>{}(cell));
    if (!whole && !is_number(cell)) {
      times += is_time(cell) ? 1 : 0;
      continue;
    }
    const double value = whole ? static_cast<double>(*whole) : parse_real(cell).value_or(0);
    fractions += value != std::floor(value) ? 1 : 0;
    if (numbers++ == 0) last = profile.least = profile.most = value;
    profile.is_sorted &= value >= std::exchange(last, value);
    profile.least = std::min(profile.least, value);
    profile.most = std::max(profile.most, value);
  }
  const auto is_nearly_all = [&](size_t count) { return 10 * count >= 9 * profile.filled; };
  profile.kind = profile.filled == 0        ? Kind::empty
                 : is_nearly_all(times)     ? Kind::time
                 : !is_nearly_all(numbers)  ? Kind::text
                 : 10 * fractions > numbers ? Kind::fraction
                                            : Kind::whole;
  profile.is_sorted &= profile.kind == Kind::whole;
  profile.may_be_epoch = profile.kind == Kind::whole && is_epoch(profile.least, profile.most);
  profile.is_counter = profile.kind != Kind::time && counts_up(cells);
  std::ranges::sort(profile.values);
  profile.values.erase(std::unique(profile.values.begin(), profile.values.end()),
                       profile.values.end());
  return profile;
}

ColumnProfile profile_column(SampleRows rows, size_t column) {
  std::vector<std::string_view> cells;
  for (const SampleRow& row : rows) cells.push_back(row.field(column));
  return profile_cells(cells);
}

std::vector<ColumnProfile> profile_columns(SampleRows rows) {
  constexpr size_t kMostColumns = 64;
  std::vector<ColumnProfile> profiles;
  const size_t width = rows.empty() ? 0 : std::min(width_range(rows).second, kMostColumns);
  for (size_t column = 0; column < width; ++column)
    profiles.push_back(profile_column(rows, column));
  return profiles;
}

size_t count_common(const ColumnProfile& a, const ColumnProfile& b) {
  return std::ranges::count_if(
      a.values, [&](u64 value) { return std::ranges::binary_search(b.values, value); });
}

double overlap(const ColumnProfile& a, const ColumnProfile& b) {
  const size_t common = count_common(a, b);
  return common == 0 ? 0
                     : static_cast<double>(common) /
                           static_cast<double>(a.values.size() + b.values.size() - common);
}

Kinship kinship(const ColumnProfile& a, const ColumnProfile& b) {
  constexpr size_t kSeveral = 4, kMany = 50;
  const size_t common = count_common(a, b), all = a.values.size() + b.values.size() - common;
  if (common >= kSeveral && 3 * common >= all) return Kinship::plain;
  // Unlike numbers, words do not coincide by chance.
  if (a.kind == Kind::text && b.kind == Kind::text)
    return common == 0 ? Kinship::none : Kinship::likely;
  if (a.kind != Kind::whole || b.kind != Kind::whole)
    return common == 0 ? Kinship::none : Kinship::possible;
  const double shared = std::min(a.most, b.most) - std::max(a.least, b.least) + 1;
  const double whole = std::max(a.most, b.most) - std::min(a.least, b.least) + 1;
  if (std::min(a.values.size(), b.values.size()) >= kMany &&
      shared / whole + overlap(a, b) >= 5.0 / 6)
    return Kinship::plain;
  if (6 * common >= all || 3 * shared >= 2 * whole) return Kinship::likely;
  return shared > 0 ? Kinship::possible : Kinship::none;
}

}  // namespace shardscan
