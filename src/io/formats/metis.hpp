#pragma once

#include "io/formats/sink.hpp"

// A header "n m [fmt [ncon]]", then one line for each vertex, empty if it has no neighbours.
namespace shardscan {

/// Whether the text is METIS and not an edge list. A METIS file name tips doubtful cases.
bool looks_like_metis(const Head& head, bool named_so);

Layout plan_metis(const Head& head);

/// The lines that stand for vertices.
u64 count_vertex_lines(std::string_view text);
void parse_metis(const Layout& layout, std::string_view text, u64 vertices_before, Sink& sink);

/// Compares the whole file with its header.
void check_metis(const Layout& layout, const Counts& counts);

}  // namespace shardscan
