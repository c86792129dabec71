#pragma once

#include <optional>

#include "similarity/kernels.hpp"

namespace shardscan {

/// The kernels with tiles of 16 by 16, each of which is one VP2INTERSECT. Nothing unless the
/// processor has that instruction and runs it at full speed, as AMD's do from Zen 5 on.
std::optional<Kernels> with_pair_instruction(Kernels kernels);

}  // namespace shardscan
