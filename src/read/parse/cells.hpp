#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "base/escaping.hpp"
#include "base/text.hpp"

// What a single cell is.
namespace shardscan {

/// An integer or a real in any notation, but not "nan" or "inf".
bool is_number(std::string_view cell);
/// The slow path of number_or_nan. It takes any notation, with blanks around it; 1e-999 gives 0.
double unusual_number_or_nan(std::string_view cell);
/// The cell's value, or NaN if it is no number. It is quick for a few digits and perhaps a point.
inline double number_or_nan(std::string_view cell) {
  constexpr std::array kPowers{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                               1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
  if (cell.empty() || cell.size() > kPowers.size()) return unusual_number_or_nan(cell);
  std::int64_t digits = 0;
  size_t at = 0;
  for (; at < cell.size() && is_digit(cell[at]); ++at) digits = 10 * digits + (cell[at] - '0');
  if (at == cell.size()) return static_cast<double>(digits);
  const size_t point = at;
  if (point == 0 || cell[point] != '.') return unusual_number_or_nan(cell);
  for (++at; at < cell.size() && is_digit(cell[at]); ++at) digits = 10 * digits + (cell[at] - '0');
  // Both are exact, so their quotient is correctly rounded.
  return at == cell.size() ? static_cast<double>(digits) / kPowers[at - point - 1]
                           : unusual_number_or_nan(cell);
}
bool is_zero(std::string_view cell);
/// The value of a whole number that is written with a point or an exponent, as pandas writes 7.0
/// and R writes 1e+05, and that a double holds exactly.
std::optional<u64> parse_respelled(std::string_view cell);
/// A date, a time of day, or both.
bool is_time(std::string_view cell);
/// With each run of digits as 9, and of letters as a or A: "DB00123" gives "A9".
std::string shape_of(std::string_view cell);

/// The weight in a row that ends in a Python dictionary.
std::optional<std::string_view> weight_in_braces(std::string_view row);

/// Lower case, and letters and digits only: "From Node ID" gives "fromnodeid".
std::string normal_form(std::string_view word);
/// 0 if a heading or an attribute's name is not that of a weight. Of several that are, the highest
/// is the one meant.
int weight_preference(std::string_view word);

}  // namespace shardscan
