#pragma once

#include "graph/graph.hpp"
#include "graph/rows.hpp"

namespace shardscan {

// Rows of a group and a member are first built into a bipartite graph, in which a group's name
// begins with a byte that no UTF-8 text has. That merges repeated rows, gathers each group's
// members in one list, and puts the groups after all members in vertex order.

inline constexpr char kGroupMark = '\xFF';

inline void add_membership(Rows& rows, std::string_view group, std::string_view member) {
  thread_local std::string marked;
  rows.add(marked.assign(1, kGroupMark).append(group), member);
}

/// The graph of the members, in Order::input. Two are linked if they share a group of at most
/// `most_members` (0 is any), and if `weighted` an edge weighs as many as they share.
ShardedGraph link_members(Comm& comm, ShardedGraph memberships, bool weighted, u64 most_members);

}  // namespace shardscan
