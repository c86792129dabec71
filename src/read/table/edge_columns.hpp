#pragma once

#include "read/plan/probe.hpp"

namespace shardscan {

/// Decides how a table's rows are edges, or (vertex, label) pairs if the request is for labels.
Layout plan_edge_columns(Probe& probe);

/// The weight in a row that ends in a Python dictionary.
std::optional<std::string_view> weight_in_braces(std::string_view row);

}  // namespace shardscan
