#pragma once

#include <vector>

#include "base/types.hpp"
#include "write/report/chart.hpp"

namespace shardscan {

struct Spring {
  u32 a, b;
  double strength;
};

/// Places discs of the given radii within a box, without overlap, pulling those with a spring
/// between them together. It is deterministic, and meant for a few hundred discs.
std::vector<Point> lay_out(const std::vector<double>& radii, const std::vector<Spring>& springs,
                           Point box);

}  // namespace shardscan
