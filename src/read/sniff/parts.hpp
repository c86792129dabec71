#pragma once

#include "read/sniff/file.hpp"

namespace shardscan {

/// Completes the specs of the files that are parts of one graph. The parts of a table are sniffed
/// together, as if they were one file with the keys in their paths as further columns: a few rows
/// say little, and `split` leaves the header in the first part. Fails if a part cannot be read.
void complete_specs(std::span<Finding* const> parts, const Request& request);

}  // namespace shardscan
