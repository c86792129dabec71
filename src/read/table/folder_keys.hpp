#pragma once

#include "read/plan/layout.hpp"
#include "read/table/columns.hpp"

namespace shardscan {

/// Spark and Hive move a column that they partition by into folders' names: src=7/part-0.
/// If that is an end of the edges, it sets the columns and returns true.
bool take_source_from_folder(const Source& source, const Columns& columns, Layout& layout);

}  // namespace shardscan
