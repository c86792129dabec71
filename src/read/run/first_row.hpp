#pragma once

#include "read/parse/sink.hpp"

namespace shardscan {

/// What the whole input shows about a part's doubtful first row.
struct FirstRowEvidence {
  const Request& request;
  const Counts& own;
  u64 rows_of_all_parts;
  bool is_first_part, needs_weights;
  /// Collective: the distinct names in all other rows.
  FunctionRef<u64()> count_vertices;
};

/// Whether the row is an edge. If not, and it is no header either, it joins the spec's rows that
/// are left out. Throws LineError if nothing settles it. It is collective, and Spec::doubt must not
/// be none.
bool settle_first_row(Spec& spec, const FirstRowEvidence& evidence);

}  // namespace shardscan
