#pragma once

#include "index/index.hpp"

namespace shardscan {

/// The level of every arc, exactly as intersecting lists gives it, from the product of the
/// adjacency matrix with itself. Tiles of rows travel between ranks within the buffer.
Array<Level> multiply_for_levels(Comm& comm, const Shard& shard, const IndexRecipe& recipe);

}  // namespace shardscan
