#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/types.hpp"

// The words that people head columns and name attributes with.
namespace shardscan {

/// Lower case, and letters and digits only: "From Node ID" gives "fromnodeid".
std::string normal_form(std::string_view word);

struct NamedColumns {
  std::optional<u32> source, target, weight;
};
/// With `labels`, the source is the vertex and the target its label.
NamedColumns find_named_columns(std::span<const std::string> header, bool labels);

/// 0 if the word does not name a weight; of several that do, the highest is the one meant.
int weight_preference(std::string_view word);

/// Whether the word heads a column of row numbers.
bool names_row_index(std::string_view word);

}  // namespace shardscan
