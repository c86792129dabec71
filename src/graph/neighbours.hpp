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

/// As values_at_targets, but it takes no memory for each arc where every rank can have a copy of
/// all the values.
template <class T>
class NeighbourValues {
 public:
  template <class Value>
  NeighbourValues(Comm& comm, const Partition& owners, const Adjacency& lists, const Value& value)
      // Only cut arcs would have to ask, and they are about a third.
      : targets_(lists.targets.data()), values_(comm, owners, comm.sum(lists.arcs()) / 3, value) {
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

 private:
  const Vertex* targets_;
  GlobalValues<T> values_;
  Array<T> by_arc_;
};

// Of the whole graph.
/// 1 if no edge weighs anything.
double heaviest_weight_of(Comm& comm, const Adjacency& lists);
u32 max_degree_of(Comm& comm, const Adjacency& lists);

}  // namespace shardscan
