#pragma once

#include "scan/edges/core_status.hpp"
#include "scan/edges/shard_edges.hpp"

namespace shardscan {

/// What is left to find out. Each stage takes this, and hands on less of it. No edge outside
/// `edges` can make a core of a vertex that is in doubt, unless a stage has returned it as similar.
struct Undecided {
  /// Not decided yet, and not known to be of no consequence.
  EdgeSet edges;
  CoreStatus cores;
};

}  // namespace shardscan
