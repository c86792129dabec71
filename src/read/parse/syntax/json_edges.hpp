#pragma once

#include "read/parse/sink.hpp"
#include "read/parse/syntax/json.hpp"

namespace shardscan {

/// One edge; or, if the target is a list, an edge to each of its items.
void add_json_edges(const RecordsSpec& spec, const JsonRecord& record, Sink& sink);

}  // namespace shardscan
