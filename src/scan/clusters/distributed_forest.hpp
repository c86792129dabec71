#pragma once

#include "comm/common_keys.hpp"
#include "scan/clusters/cluster_forest.hpp"

namespace shardscan {

/// Two clusters that are to be united, by their ids.
struct alignas(8) Link {
  Position a, b;
};

/// A distributed union-find over positions, by hooking and pointer jumping in the style of Shiloach
/// and Vishkin. A set's name is the position of its representative. It takes time in proportion to
/// the links, and O(log n) rounds.
class DistributedForest {
 public:
  DistributedForest(const Team& team, const Partition& owners);

  /// The name of an own vertex's set.
  [[nodiscard]] Position find(Local vertex) const {
    return parents_.empty() ? owners_.position_of(vertex) : position_with(load(parents_[vertex]));
  }
  /// Replaces each local index of an own vertex by the name of its set. kNoVertex is left as it is.
  void replace_by_names(std::span<Vertex> vertices) const {
    if (parents_.empty() && owners_.first() == 0) return;
    team_.for_each(vertices.size(), [&](size_t at) {
      const bool is_none = vertices[at] == kNoVertex;
      vertices[at] = find(Local(is_none ? 0 : vertices[at])) | (is_none ? kNoVertex : 0);
    });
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
  // A set's representative is the member with the lowest key. The key is an invertible hash of the
  // position, for load balance: if the lowest position won, the first rank would own every large
  // set.
  static constexpr u32 kScatter = 0x9e3779b1, kInverse = 0x0e8b2f51;
  static_assert(kScatter * kInverse == 1);
  static u32 key_of(Vertex position) { return position * kScatter; }
  static Position position_with(u32 key) { return Position(key * kInverse); }

  /// Returns the links that are left between the sets as they then are.
  Array<Link> hook_and_jump(Comm& comm, Array<Link> links);
  Array<Local> hook(Comm& comm, const DistinctKeys& names, const ClusterForest& linked);
  void jump(Comm& comm, Array<Local> vertices);

  const Team& team_;
  const Partition& owners_;
  /// The parents' keys, by own vertex. Between calls, each parent is a set's name. It is empty
  /// until something is united.
  Array<u32> parents_;
  /// The own vertices that are not their own parents.
  Array<Local> hooked_;
};

}  // namespace shardscan
