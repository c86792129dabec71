#pragma once

#include <vector>

#include "base/reporter.hpp"
#include "read/plan/layout.hpp"
#include "read/request.hpp"

namespace shardscan {

/// The same for files whose names differ only in numbers and in the values of key=value folders.
std::string name_pattern(const Source& source);

/// Of files that were planned one by one, keeps the parts of one graph, and returns their places.
/// A part without a header takes the columns of its fellows. It fails if a part cannot be read, or
/// if the files are not clearly one graph's.
std::vector<size_t> select_parts(std::vector<Part>& parts, const Request& request,
                                 const Reporter& reporter);

}  // namespace shardscan
