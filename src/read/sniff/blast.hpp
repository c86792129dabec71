#pragma once

#include "read/sniff/columns.hpp"

// The table of hits that BLAST, DIAMOND and MMseqs2 write.
namespace shardscan {

inline constexpr u32 kBlastWidth = 12;

/// The usual names of its columns, unless the first row is a header of its own.
Preamble preamble_of_hits(const SampledTable& table, const ReadOptions& options);

/// Whether a table without a header has values that fit those columns.
bool looks_like_hits(const Columns& columns);

}  // namespace shardscan
