#pragma once

#include "index/index.hpp"

namespace shardscan {

/// Writes a row for each edge: its ends in vertex order, and its similarity.
void write_similarities(Comm& comm, const std::string& path, const SimilarityIndex& index);

}  // namespace shardscan
