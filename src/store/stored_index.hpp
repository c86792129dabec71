#pragma once

#include <string>

#include "index/index.hpp"
#include "store/container.hpp"

namespace shardscan {

inline constexpr FileKind kIndexFile{"index", 1};

void store_index(Comm& comm, const std::string& path, const SimilarityIndex& index,
                 Attributes more = {});

/// Only scores read weights, so a query can leave them on disk.
SimilarityIndex load_index(Comm& comm, const ContainerReader& file, bool with_weights);

/// The index's graph alone, with sorted lists.
ShardedGraph load_graph_of_index(Comm& comm, const ContainerReader& file, bool with_weights);

}  // namespace shardscan
