#pragma once

#include "index/index.hpp"

namespace shardscan {

/// Whether matrix products are expected to beat counting triangles.
bool dense_path_pays(Comm& comm, const Graph& graph, Measure measure);

/// The level of every arc, exactly as counting triangles gives it, from the product of the
/// adjacency matrix with itself. Tiles of rows travel between ranks within the buffer.
Array<Level> multiply_for_levels(Comm& comm, const Shard& shard, const IndexRecipe& recipe);

}  // namespace shardscan
