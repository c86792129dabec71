#pragma once

#include "read/table/ends.hpp"

namespace shardscan {

/// Throws LineError, with the way out, for a table whose rows are plainly not edges.
void refuse_other_shapes(const Columns& columns, const Sample& sample);

/// Whether the rows are numbers, after a label if any, and about as many as the columns.
bool is_square(SampleRows rows, bool is_whole_file);

}  // namespace shardscan
