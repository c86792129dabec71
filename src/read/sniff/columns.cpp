#include "read/sniff/columns.hpp"

#include <array>
#include <cmath>
#include <map>

#include "read/io/encoding.hpp"
#include "read/parse/cells.hpp"

namespace shardscan {
namespace {

using Kind = SampleColumn::Kind;

std::optional<u64> parse_whole_number(std::string_view cell) {
  const auto plain = parse_plain_decimal(cell);
  return plain ? plain : parse_respelled(cell);
}

std::optional<u64> closing_number(std::string_view cell) {
  return parse_unsigned(cell.substr(cell.find_last_not_of("0123456789") + 1));
}

/// Whether each number is the last plus 1, but for a few jumps between the sample's windows.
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

bool are_times(double least, double most) {
  if (least >= 1950 && most <= 2040) return true;
  constexpr double k1989 = 6e8, k2039 = 2.2e9;
  return std::ranges::any_of(std::array{1.0, 1e3, 1e6, 1e9}, [&](double unit) {
    return least >= k1989 * unit && most <= k2039 * unit;
  });
}

std::string usual_shape(std::span<const std::string_view> cells) {
  std::map<std::string, size_t> shapes{{"", 0}};
  for (size_t at = 0; at < cells.size(); at += 1 + cells.size() / 64) ++shapes[shape_of(cells[at])];
  const auto is_padded = [](std::string_view cell) { return cell.size() > 1 && cell[0] == '0'; };
  const auto is_as_long = [&](std::string_view cell) { return cell.size() == cells[0].size(); };
  std::string shape =
      std::ranges::max_element(shapes, {}, [](auto& own) { return own.second; })->first;
  if (shape == "9" && std::ranges::any_of(cells, is_padded) &&
      std::ranges::all_of(cells, is_as_long))
    shape.assign(cells[0].size(), '0');
  return shape;
}

bool has_row_names(const Columns& columns) {
  const auto is_wider = [&](const SampleRow& row) {
    return row.fields.size() == columns.header.size() + 1 ||
           row.width() == columns.header.size() + 1;
  };
  if (columns.header.empty() || columns.width <= columns.header.size() || columns.rows.empty() ||
      !std::ranges::all_of(columns.rows, is_wider) || !columns[0].is_distinct())
    return false;
  const bool are_quoted =
      std::ranges::all_of(columns.rows, [](auto& row) { return row.text.starts_with('"'); });
  const bool ends_in_weight = columns.header.size() == 2 && columns[2].kind != columns[1].kind;
  return !ends_in_weight &&
         (are_quoted ||
          (columns[0].is_sorted && columns.rows.size() > 3 && columns.header.size() > 1 &&
           kinship(columns[1], columns[2]) >=
               std::min(Kinship::likely, kinship(columns[0], columns[1]))));
}

}  // namespace

SampleColumn profile_cells(std::span<const std::string_view> cells) {
  SampleColumn profile;
  size_t numbers = 0, fractions = 0, times = 0;
  double last = 0;
  profile.is_sorted = true;
  for (const std::string_view cell : cells) {
    profile.cells.push_back(SampleColumn::kGap);
    if (cell.empty() || is_missing_marker(cell)) continue;
    ++profile.filled;
    const std::optional<u64> whole = parse_whole_number(cell);
    const auto negated = cell[0] == '-' ? parse_whole_number(cell.substr(1)) : std::nullopt;
    profile.cells.back() = whole     ? SampleColumn::kZero + *whole
                           : negated ? SampleColumn::kZero - *negated
                                     : std::hash<std::string_view>{}(cell);
    profile.values.push_back(profile.cells.back());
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
  profile.may_be_time = profile.kind == Kind::whole && are_times(profile.least, profile.most);
  profile.is_counter = profile.kind != Kind::time && counts_up(cells);
  profile.shape = usual_shape(cells);
  std::ranges::sort(profile.values);
  profile.values.erase(std::unique(profile.values.begin(), profile.values.end()),
                       profile.values.end());
  return profile;
}

SampleColumn profile_column(SampleRows rows, size_t column) {
  std::vector<std::string_view> cells;
  for (const SampleRow& row : rows) cells.push_back(row.field(column));
  return profile_cells(cells);
}

Columns::Columns(const SampledTable& sampled)
    : table(sampled), header(sampled.header().begin(), sampled.header().end()) {
  constexpr size_t kMostColumns = 256;
  width = rows.empty() ? 0 : width_range(rows).second;
  for (size_t column = 0; column < std::min<size_t>(width, kMostColumns); ++column)
    profiles.push_back(profile_column(rows, column));
  if (has_row_names(*this)) header.insert(header.begin(), "");
  width = std::max<size_t>(width, header.size());
}

const SampleColumn& Columns::operator[](u32 column) const {
  static const SampleColumn kEmpty;
  return column < profiles.size() ? profiles[column] : kEmpty;
}

std::optional<std::string_view> Columns::heading(u32 column) const {
  if (column >= header.size() || (column < width && table.header().empty())) return std::nullopt;
  return header[column];
}

std::string Columns::describe(u32 column) const {
  if (column >= header.size() || header[column].empty()) return std::to_string(column + u64{1});
  const std::string word =
      excerpt(is_utf8(header[column]) ? header[column] : from_windows_1252(header[column]));
  return column < width ? fmt::format("{} ({})", column + 1, word) : word + " of the path";
}

void Columns::add_key(const std::string& name, std::span<const std::string_view> cells) {
  header.resize(std::max<size_t>(header.size(), width));
  profiles.resize(header.size());
  header.push_back(name);
  ++keys;
  profiles.push_back(profile_cells(cells));
}

size_t count_common(const SampleColumn& a, const SampleColumn& b) {
  return std::ranges::count_if(
      a.values, [&](u64 value) { return std::ranges::binary_search(b.values, value); });
}

double overlap(const SampleColumn& a, const SampleColumn& b) {
  const size_t common = count_common(a, b);
  return common == 0 ? 0
                     : static_cast<double>(common) /
                           static_cast<double>(a.values.size() + b.values.size() - common);
}

Kinship kinship(const SampleColumn& a, const SampleColumn& b) {
  constexpr size_t kSeveral = 4, kMany = 50;
  const size_t common = count_common(a, b), all = a.values.size() + b.values.size() - common;
  if (common >= kSeveral && 3 * common >= all) return Kinship::strong;
  // Unlike numbers, words do not coincide by chance.
  if (a.kind == Kind::text && b.kind == Kind::text)
    return common == 0 ? Kinship::none : Kinship::likely;
  if (a.kind != Kind::whole || b.kind != Kind::whole)
    return common == 0 ? Kinship::none : Kinship::possible;
  const double shared = std::min(a.most, b.most) - std::max(a.least, b.least) + 1;
  const double whole = std::max(a.most, b.most) - std::min(a.least, b.least) + 1;
  if (std::min(a.values.size(), b.values.size()) >= kMany &&
      shared / whole + overlap(a, b) >= 5.0 / 6)
    return Kinship::strong;
  if (6 * common >= all || 3 * shared >= 2 * whole) return Kinship::likely;
  return shared > 0 ? Kinship::possible : Kinship::none;
}

bool is_count_from_zero(const SampleRow& row) {
  for (size_t column = 0; column < row.width(); ++column) {
    if (row.field(column) != std::to_string(column)) return false;
  }
  return true;
}

}  // namespace shardscan
