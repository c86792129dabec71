#pragma once

#include "read/sniff/columns.hpp"

// The columns of tables whose rows are not edges. Each throws LineError if there is no one clear
// reading.
namespace shardscan {

/// The columns of the vertices and of their labels.
std::pair<u32, u32> choose_label_columns(const Columns& columns);
/// The columns of the vertices and of their cluster ids in an earlier result.
std::pair<u32, u32> choose_id_columns(const Columns& columns);
/// The columns of the groups and of their members.
std::pair<u32, u32> choose_group_columns(const Columns& columns);
/// The one column of a list of vertices or of their names.
u32 choose_vertex_column(const Columns& columns, const Request& request);

}  // namespace shardscan
