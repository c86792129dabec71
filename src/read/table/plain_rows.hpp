#pragma once

#include "read/rows/sink.hpp"

namespace shardscan {

/// Takes rows off `text` while they are two plain decimals, a weight if those are wanted, and
/// perhaps ignored columns, as nearly every row of a large graph is. Anything else is left for the
/// general path.
void take_plain_rows(char delimiter, std::string_view& text, Sink& sink);

}  // namespace shardscan
