#pragma once

#include <string>

#include "scan/table.hpp"
#include "store/container.hpp"

namespace shardscan {

inline constexpr FileKind kResultFile{"result", 1};

void store_result(Comm& comm, const std::string& path, const Result& result, Attributes more = {});

/// Each rank gets an even share of the rows.
Result load_result(Comm& comm, const ContainerReader& file);

}  // namespace shardscan
