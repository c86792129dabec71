#pragma once

#include <string>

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

}  // namespace shardscan
