#pragma once

#include "read/sniff/column_pairs.hpp"

namespace shardscan {

/// Any two columns could be edges. If the table, with these as its likeliest ends, has another
/// shape, this says which, and the way out; otherwise it is empty.
Message find_other_shape(const Columns& columns, const ColumnPair& ends);

}  // namespace shardscan
