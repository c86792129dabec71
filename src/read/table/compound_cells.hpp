#pragma once

#include "read/table/ends.hpp"

// Cells that hold more than a name: a list of neighbours, both ends of an edge, or a key. Taken as
// names they would give another graph, so each call throws if it finds them.
namespace shardscan {

/// "src=1 dst=2", whose keys would make two vertices of each.
void refuse_keyed_values(const Columns& columns);

/// The target's cells hold the source's names, cut at any of `separators`.
void refuse_listed_names(const Columns& columns, Ends ends, std::string_view separators);

/// Either that, or the source's cells are the edges and the target's their values.
void refuse_compound_ends(const Columns& columns, Ends ends);

}  // namespace shardscan
