#pragma once

#include <algorithm>
#include "base/types.hpp"

namespace shardscan {

enum class MergeWeights : u8 { max, min, sum };

constexpr double merged_weight(MergeWeights merge, double a, double b) {
  return merge == MergeWeights::sum   ? a + b
         : merge == MergeWeights::min ? std::min(a, b)
                                      : std::max(a, b);
}

}  // namespace shardscan
