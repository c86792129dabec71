#pragma once

#include "read/sniff/column_pairs.hpp"

namespace shardscan {

struct Ends {
  ColumnPair pair;
  /// Why the pair is in doubt, with advice for the user; empty if it can be used.
  Message refusal{};
};

/// Chooses the source and target columns: the pair that the headings name, or else the first that
/// passes the checks on ends, unless the values prove another.
Ends choose_ends(const Columns& columns);

}  // namespace shardscan
