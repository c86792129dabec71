#pragma once

#include <string_view>

#include "read/sniff/table.hpp"

namespace shardscan {

/// The delimiter that splits the most rows, unless it stands inside the names that another one
/// separates; blanks if none splits most.
char guess_delimiter(std::string_view head, const Dialect& dialect);

/// Whether blanks after names belong to them and are not padding: a few names have them, each
/// always the same, some more than once.
bool names_end_in_blanks(SampleRows rows, const Dialect& dialect, u32 source, u32 target);

/// "commas"
std::string describe_delimiter(char delimiter);

}  // namespace shardscan
