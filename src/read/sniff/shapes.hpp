#pragma once

#include "read/sniff/column_pairs.hpp"

namespace shardscan {

/// Any two columns could be edges. If the table, with these as its likeliest ends, is laid out as
/// something else, such as a matrix, this says what, with advice; otherwise it is empty.
Message find_other_layout(const Columns& columns, const ColumnPair& ends);

}  // namespace shardscan
