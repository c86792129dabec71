#pragma once

#include "read/table/columns.hpp"

namespace shardscan {

/// Lets each shape that a table may have say how well it fits. Unless the edge list, whose
/// likeliest ends are given, fits best, it throws LineError with the way out.
void require_edge_list(const Columns& columns, const Sample& sample, Ends ends);

}  // namespace shardscan
