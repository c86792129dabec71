#pragma once

#include "read/sniff/table.hpp"

namespace shardscan {

/// Tells the titles and the header among a table's rows, past the first `skipped`. Throws LineError
/// if a row above the header may be an edge.
Heading find_heading(const SampledTable& table, size_t skipped, const Request& request);

/// Whether a row's words name the two ends of edges, and are no names in the `others`.
bool names_ends(const SampleRow& row, SampleRows others);

}  // namespace shardscan
