#pragma once

#include "read/sniff/column_pairs.hpp"

namespace shardscan {

/// The pair that the headings name, or else the first that passes the checks on ends, unless the
/// values prove another.
struct Ends {
  ColumnPair pair;
  /// Why it is not proved, with the way out; empty if it is.
  Message refusal{};
};

Ends choose_ends(const Columns& columns);

}  // namespace shardscan
