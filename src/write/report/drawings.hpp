#pragma once

#include <string>

#include "write/report/overview.hpp"

namespace shardscan {

/// A cluster's colour, the same all through the report.
std::string colour_of_cluster(const Overview& overview, Vertex cluster);

/// A card with the whole graph if the overview has it, or else with the largest clusters and the
/// hubs between them. Empty if there is neither.
std::string draw_map(const Overview& overview);

}  // namespace shardscan
