#pragma once

#include <optional>

#include "graph/names.hpp"

namespace shardscan {

/// The first name that looks the same as another, since they differ only in Unicode normalisation
/// or in spaces that do not break or have no width.
std::optional<std::string> find_lookalike_names(Comm& comm, const Names& names);

}  // namespace shardscan
