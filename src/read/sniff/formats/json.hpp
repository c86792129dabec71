#pragma once

#include "read/parse/syntax/json.hpp"
#include "read/spec.hpp"
#include "shardscan/reading.hpp"

namespace shardscan {

/// Chooses the keys of the ends and the weight as a table's columns are chosen.
Spec sniff_records(std::span<const JsonRecord> records, bool is_whole, ReadOptions options);

}  // namespace shardscan
