#pragma once

#include "read/plan/layout.hpp"
#include "read/rows/sink.hpp"
#include "read/syntax/json.hpp"

// JSON records as edges. Dialect::header lists their keys, which stand for a table's columns.
namespace shardscan {

/// Chooses the keys of the ends and the weight from a sample, by the evidence that a table has.
Layout plan_json_edges(std::span<const JsonRecord> sample, bool spans_file,
                       const ReadOptions& options);

/// One edge; or, if the target is a list, an edge to each of its items.
void add_json_edges(const Dialect& dialect, const JsonRecord& record, Sink& sink);

}  // namespace shardscan
