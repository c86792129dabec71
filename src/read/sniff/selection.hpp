#pragma once

#include "base/omission.hpp"
#include "read/sniff/file.hpp"

namespace shardscan {

/// Of files that were sniffed one by one, returns the parts of one graph with their specs complete,
/// and adds the others to `left_out`. A file is left out only if its contents show that it holds no
/// edges. Fails if a part cannot be read, or if the files are not clearly one graph's.
std::vector<Finding*> select_parts(std::span<Finding> files, const Request& request,
                                   std::vector<Omission>& left_out);

/// Whether each part may list the neighbours of one vertex, which only its path names.
bool may_be_files_of_vertices(std::span<Finding* const> parts);

}  // namespace shardscan
