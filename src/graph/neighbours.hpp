#pragma once

#include "comm/global_values.hpp"
#include "graph/graph.hpp"

namespace shardscan {

/// For each arc of `lists`, value(local index) as the owner of its target gives it.
template <class T, class Value>
Array<T> values_at_targets(Comm& comm, const Partition& owners, const Adjacency& lists,
                           const Value& value) {
  Array<T> values(lists.arcs());
  GlobalValues<T>(comm, owners, comm.sum(lists.arcs()), value)
      .look_up(comm, lists.targets, values.data());
  return values;
}

/// Calls visit(rank, begin, end) for each run of a sorted list that one rank owns.
template <class Visit>
void for_owner_runs(const Partition& owners, std::span<const Vertex> list, const Visit& visit) {
  for (size_t begin = 0; begin < list.size();) {
    const int rank = owners.owner(list[begin]);
    const size_t end = begin + lower_bound_index(list.subspan(begin), owners.end_of(rank));
    visit(rank, begin, end);
    begin = end;
  }
}

// Of the whole graph.
/// 1 if no edge weighs anything.
double heaviest_weight_of(Comm& comm, const Adjacency& lists);
u32 max_degree_of(Comm& comm, const Adjacency& lists);

}  // namespace shardscan
