#pragma once

#include <span>

#include "read/plan/layout.hpp"

namespace shardscan {

/// Reads those of the chosen parts that have no header by the columns of the one with the best
/// evidence. A few rows say little, and `split` leaves the header in the first part.
void share_columns(std::vector<Part>& parts, std::span<const size_t> chosen);

}  // namespace shardscan
