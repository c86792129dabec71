#pragma once

#include "read/sniff/table.hpp"

namespace shardscan {

/// Finds the titles and the header among a table's rows, past the first `skipped`. Throws LineError
/// if a row above the header may be an edge.
Preamble find_preamble(const SampledTable& table, size_t skipped, const Request& request);

/// Whether a row is a further header, or gives the units, and so is no edge.
bool is_further_header(const SampleRow& row, u32 source, SampleRows others);

}  // namespace shardscan
