#pragma once

#include <optional>

#include "io/formats/sink.hpp"

namespace shardscan {

/// Decides the delimiter, the header and the columns. A part of a graph that has no header of its
/// own takes the columns of `first_part`, if given.
Layout plan_edge_list(const Head& head, const Request& request, const Layout* first_part);

/// `text` is whole rows. Unless `rows_may_span_lines`, one that does is an error.
void parse_edge_list(const Dialect& dialect, std::string_view text, bool rows_may_span_lines,
                     Sink& sink);

/// Whether a quoted field in these whole lines holds a line end, or may.
bool has_row_spanning_lines(const Dialect& dialect, std::string_view text);
/// How much of these whole lines is whole rows.
size_t whole_rows(const Dialect& dialect, std::string_view text);

/// Whether the line at the front of `text` is a comment.
bool starts_with_comment(const Dialect& dialect, std::string_view text);
/// Whether a name is a number in any spelling.
bool is_number(std::string_view name);
/// The weight in a row that ends in a Python dictionary.
std::optional<std::string_view> weight_in_braces(std::string_view row);

}  // namespace shardscan
