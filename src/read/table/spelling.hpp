#pragma once

#include "read/plan/layout.hpp"
#include "read/table/columns.hpp"

namespace shardscan {

/// For a layout whose columns are chosen: decides from the sampled names what the user has not said
/// about missing values and the spelling of numbers, and notes what the user should know.
void choose_spelling(const Columns& columns, const ReadOptions& options, Layout& layout);

}  // namespace shardscan
