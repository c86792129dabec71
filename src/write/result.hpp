#pragma once

#include <string>

#include "scan/table.hpp"

namespace shardscan {

std::string_view name_of(Role role);

/// Writes the table in the form that the path's ending asks for.
void write_result(Comm& comm, const std::string& path, const Result& result);

}  // namespace shardscan
