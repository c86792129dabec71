#pragma once

#include "base/prefetch.hpp"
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

/// As values_at_targets, but it takes no memory for each arc where every rank can have a copy of
/// all the values.
template <class T>
class NeighbourValues {
 public:
  template <class Value>
  NeighbourValues(Comm& comm, const Partition& owners, const Adjacency& lists, const Value& value)
      // Only cut arcs would have to ask, and they are about a third.
      : targets_(lists.targets.data()),
        arcs_(lists.arcs()),
        values_(comm, owners, comm.sum(lists.arcs()) / 3, value) {
    if (values_.is_replicated()) return;
    by_arc_ = Array<T>::uninitialized(lists.arcs());
    values_.look_up(comm, lists.targets, by_arc_.data());
  }

  /// By local index.
  [[nodiscard]] const T* own() const { return values_.own(); }
  /// At an arc's target.
  [[nodiscard]] const T& at(u64 arc) const { return at(arc, targets_[arc]); }
  [[nodiscard]] const T& at(u64 arc, Vertex target) const {
    return values_.is_replicated() ? values_.all()[target] : by_arc_[arc];
  }
  void copy(u64 first_arc, u64 end_arc, T* found) const {
    if (!values_.is_replicated())
      return static_cast<void>(std::ranges::copy(by_arc_.slice(first_arc, end_arc), found));
    const T* const all = values_.all();
    const Vertex* const targets = targets_ + first_arc;
    // Loads alone would stall at each far neighbour, so a later arc's value is fetched beside each.
    constexpr size_t kLead = 256, kLine = kCacheLine / sizeof(Vertex);
    const size_t count = end_arc - first_arc, lead = std::min<u64>(kLead, arcs_ - end_arc);
    size_t at = 0;
    for (; at + kLine <= count; at += kLine) {
      prefetch(targets + at + 4 * lead);
#pragma GCC unroll 16
      for (size_t step = 0; step < kLine; ++step) {
        prefetch(&all[targets[at + step + lead]]);
        found[at + step] = all[targets[at + step]];
      }
    }
    for (; at < count; ++at) found[at] = all[targets[at]];
  }

 private:
  const Vertex* targets_;
  u64 arcs_;
  GlobalValues<T> values_;
  Array<T> by_arc_;
};

/// For an exchange's item: calls visit(rank, begin, end) for each run of a sorted list that one
/// rank owns, and pauses between two runs when the outbox is full.
template <class Visit>
void for_owner_runs(const Partition& owners, std::span<const Vertex> list, Outbox& out,
                    const Visit& visit) {
  for (size_t begin = out.bookmark(); begin < list.size();) {
    if (out.is_full()) return out.pause(begin);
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
