#pragma once

#include "comm/common_keys.hpp"
#include "scan/clusters/cluster_forest.hpp"

namespace shardscan {

/// Two clusters that are one, by their ids.
struct alignas(8) Link {
  Position a, b;
};

/// A union-find over positions that is spread over the ranks, by hooking and pointer jumping. A set
/// is named by its lowest position. It takes time in proportion to the links, and O(log n) rounds.
class DistributedForest {
 public:
  DistributedForest(const Team& team, const Partition& owners);

  /// The name of an own vertex's set.
  [[nodiscard]] Position find(Local vertex) const {
    return parents_.empty() ? owners_.position_of(vertex) : Position(load(parents_[vertex]));
  }
  /// Collective. Calls use(index, the name of the set of position_at(index)), on all threads.
  template <class PositionAt, class Use>
  void find_all(Comm& comm, size_t count, const PositionAt& position_at, const Use& use) const {
    look_up_keys(
        comm, owners_, count, position_at, [&](Vertex vertex) { return find(Local(vertex)); }, use);
  }

  /// Collective. The ends of the links must be names of sets.
  void unite(Comm& comm, Array<Link> links);

 private:
  /// Returns the links that are left between the sets as they then are.
  Array<Link> hook_and_jump(Comm& comm, Array<Link> links);
  Array<Local> hook(Comm& comm, const DistinctKeys& names, const ClusterForest& linked);
  void jump(Comm& comm, Array<Local> vertices);

  const Team& team_;
  const Partition& owners_;
  /// By own vertex. Between calls, each is a set's name. It is empty until something is united.
  Array<Vertex> parents_;
  /// The own vertices that are not their own parents.
  Array<Local> hooked_;
};

}  // namespace shardscan
