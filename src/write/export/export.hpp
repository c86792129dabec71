#pragma once

#include <string>
#include "scan/table.hpp"
#include "write/export/selection.hpp"

namespace shardscan {

/// Fails, as bad usage, unless the path ends in .graphml or .gexf, perhaps compressed.
void check_export_path(const std::string& path);

/// Writes the subgraph with the result's columns as attributes of its nodes.
void write_export(Comm& comm, const std::string& path, const Result& result,
                  const Subgraph& subgraph);

}  // namespace shardscan
