#pragma once

#include "graph/graph.hpp"
#include "graph/group_rows.hpp"

namespace shardscan {

/// The graph of the members, in Order::input. Two are linked if they share a group of at most
/// `most_members` (0 is any), and if `weighted` an edge weighs as many as they share.
ShardedGraph link_members(Comm& comm, ShardedGraph memberships, bool weighted, u64 most_members);

}  // namespace shardscan
