#pragma once

#include <string>
#include "shardscan/evaluation.hpp"
#include "shardscan/explanation.hpp"
#include "shardscan/graph_info.hpp"
#include "shardscan/statistics.hpp"

// The JSON of --stats, info, evaluate and explain. Its keys are promised for good.
namespace shardscan {

/// The keys of a clustering are left out if the statistics have no epsilon.
std::string to_json(const Statistics& statistics);
std::string to_json(const GraphInfo& info);
std::string to_json(const Evaluation& evaluation);
std::string to_json(const Explanation& explanation);

}  // namespace shardscan
