#pragma once

#include "read/parse/sink.hpp"

namespace shardscan {

/// Takes rows off `text` while they are two plain decimals, a weight if those are wanted, and
/// perhaps ignored columns, as nearly every row of a large graph is. Anything else is left for the
/// general path, and so is a row of more fields than `width`, unless that is 0.
void take_plain_rows(char delimiter, u32 width, std::string_view& text, Sink& sink);

}  // namespace shardscan
