#pragma once

#include "read/parse/sink.hpp"
#include "read/parse/syntax/json.hpp"

namespace shardscan {

/// Adds one edge; or, if an end is a list, one for each of its items. Two lists are paired item by
/// item.
void add_json_edges(const RecordsSpec& spec, const JsonRecord& record, Sink& sink);

}  // namespace shardscan
