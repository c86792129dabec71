#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/escaping.hpp"

// What a single cell is.
namespace shardscan {

/// In any spelling.
bool is_number(std::string_view cell);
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
