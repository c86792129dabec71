#pragma once

#include "read/table/columns.hpp"

namespace shardscan {

/// How the pairs of a table's columns fare as the ends of its edges.
struct RankedEnds {
  Ends best;
  /// Another pair that is too close behind to be ruled out.
  std::optional<Ends> rival;
};

/// Each pair gets points for its headings, its place and its values.
RankedEnds rank_ends(const Columns& columns);

/// The best pair. Throws LineError if it has a rival.
Ends clear_ends(const Columns& columns, const RankedEnds& ranked);

}  // namespace shardscan
