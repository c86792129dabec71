#pragma once

#include "comm/global_values.hpp"
#include "graph/adjacency.hpp"
#include "similarity/arc_kernels.hpp"

namespace shardscan {

/// A byte for each of a shard's vertices, and for each of their neighbours on any rank.
class NeighbourBytes {
 public:
  template <class Byte>
  NeighbourBytes(Comm& comm, const Partition& owners, const Adjacency& lists, const Byte& byte)
      // Only cut arcs would have to ask, and they are about a third.
      : lists_(lists), bytes_(comm, owners, comm.sum(lists.arcs()) / 3, byte) {
    if (bytes_.is_replicated()) return;
    by_arc_ = Array<u8>::uninitialized(lists.arcs());
    bytes_.look_up(comm, lists.targets, by_arc_.data());
  }

  /// By local index.
  [[nodiscard]] const u8* own() const { return bytes_.own(); }

  // For an arc whose target is a position.
  [[nodiscard]] const u8& at_target(const Arc& arc) const {
    return bytes_.is_replicated() ? bytes_.all()[arc.target] : by_arc_[arc.index];
  }
  void prefetch(const Arc& arc) const { shardscan::prefetch(&at_target(arc)); }

  void at_targets(u64 first_arc, u64 end_arc, u8* found) const {
    if (!bytes_.is_replicated())
      return static_cast<void>(std::ranges::copy(by_arc_.slice(first_arc, end_arc), found));
    const u8* const all = bytes_.all();
    const Vertex* const targets = &lists_.targets[first_arc];
#pragma GCC unroll 8
    for (size_t at = 0; at < end_arc - first_arc; ++at) found[at] = all[targets[at]];
  }

 private:
  const Adjacency& lists_;
  GlobalValues<u8> bytes_;
  /// Only if `bytes_` has no copy of them all.
  Array<u8> by_arc_;
};

}  // namespace shardscan
