#pragma once

#include "io/formats/sink.hpp"

// A square sparse matrix: a banner, a line "rows columns entries", then "row column [value]" lines.
namespace shardscan {

bool looks_like_matrix_market(const Head& head, bool named_so);
Layout plan_matrix_market(const Head& head);
void parse_matrix_market(const Layout& layout, std::string_view text, Sink& sink);
/// Compares the whole file with its header.
void check_matrix_market(const Layout& layout, const Counts& counts);

}  // namespace shardscan
