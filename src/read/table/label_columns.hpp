#pragma once

#include "read/table/columns.hpp"

namespace shardscan {

/// In a table of vertices and their groups: the column of the vertices as Ends::source, and that of
/// the groups as Ends::target. Throws LineError if there is no one clear reading.
Ends choose_label_columns(const Columns& columns);

}  // namespace shardscan
