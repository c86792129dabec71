#pragma once

#include <string_view>
#include <vector>
#include "similarity/measure.hpp"

namespace shardscan {

/// Reads "0.3,0.5" or "0.1:0.9:0.1", or a mixture, exactly. Ascending, and without repeats.
std::vector<Level> parse_epsilons(std::string_view list, Measure measure);
/// Reads "2,5" or "2:10:2".
std::vector<u64> parse_mus(std::string_view list);

}  // namespace shardscan
