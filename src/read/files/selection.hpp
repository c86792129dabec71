#pragma once

#include <vector>

#include "base/reporter.hpp"
#include "read/plan/layout.hpp"
#include "read/plan/request.hpp"

namespace shardscan {

/// Of files that were planned one by one, keeps the parts of one graph, and returns their places.
/// A part without a header takes the columns of the other parts. It fails if a part cannot be read,
/// or if the files are not clearly one graph's.
std::vector<size_t> select_parts(std::vector<Part>& parts, const Request& request,
                                 const Reporter& reporter);

}  // namespace shardscan
