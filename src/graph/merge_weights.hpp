#pragma once

#include "base/types.hpp"

namespace shardscan {

enum class MergeWeights : u8 { max, min, sum };

}  // namespace shardscan
