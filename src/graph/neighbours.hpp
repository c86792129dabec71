#pragma once

#include "base/loops.hpp"
#include "comm/exchange.hpp"
#include "graph/graph.hpp"

namespace shardscan {

/// For each arc of `lists`, value(local index) as the owner of its target gives it.
template <class T, class Value>
Array<T> values_at_targets(Comm& comm, const Partition& owners, const Adjacency& lists,
                           const Value& value) {
  Array<T> values(lists.arcs());
  const auto value_at = [&](Vertex position) -> T { return value(position - owners.first()); };
  const auto write = [&](size_t slice, Outbox& out) {
    const u64 begin = slice * Adjacency::kSliceArcs, count = lists.slice_end(slice) - begin;
    const Vertex* targets = &lists.targets[begin];
    T* found = &values[begin];
    // Without a branch the cache misses overlap. What it gets wrong, the answers overwrite.
    const Vertex first = owners.first(), last = owners.count() - 1;
    for (size_t at = 0; at < count; ++at) found[at] = value(std::min(targets[at] - first, last));
    if (comm.size() == 1) return;
    for_each_if(
        count, [&](size_t at) { return !owners.owns(targets[at]); },
        [&](size_t at) { out.ask(owners.owner(targets[at]), targets[at], begin + at); });
  };
  ask_each<Vertex>(comm, lists.slices(), write, value_at,
                   [&](u64 arc, T found) { values[arc] = found; });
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
