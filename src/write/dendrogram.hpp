#pragma once

#include <string>

#include "quality/dendrogram.hpp"

namespace shardscan {

/// Writes the tree as the text of a SciPy linkage matrix. Leaf i is row i of the result, and a
/// merge's distance is the measure's highest value less the epsilon at which it happens.
void write_dendrogram(Comm& comm, const std::string& path, std::span<const Linkage> rows,
                      Measure measure);

}  // namespace shardscan
