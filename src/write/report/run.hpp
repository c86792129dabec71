#pragma once

#include <string>
#include "shardscan/statistics.hpp"

namespace shardscan {

/// The cards on the job itself: its time by stage, and its work, memory and traffic by rank.
std::string describe_run(const Statistics& all);

}  // namespace shardscan
