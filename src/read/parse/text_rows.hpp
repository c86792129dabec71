#pragma once

#include "read/parse/row_splitter.hpp"

// Which lines of delimited text are rows.
namespace shardscan {

/// Whether the line at the front of `text` is a comment.
bool starts_with_comment(const Dialect& dialect, std::string_view text);

/// Whether a quoted field in these whole lines holds a line end, or may.
bool has_row_spanning_lines(const Dialect& dialect, std::string_view text);
/// How much of these whole lines is whole rows.
size_t whole_rows(const Dialect& dialect, std::string_view text);

/// The lines that are neither empty nor comments.
u64 count_text_rows(const Dialect& dialect, std::string_view text);

}  // namespace shardscan
