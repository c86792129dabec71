#pragma once

#include "scan/judge.hpp"

namespace shardscan {

/// Finds out whether a vertex is a core with as few list intersections as it can. One settler
/// serves one thread.
class Settler {
 public:
  explicit Settler(Workspace& work) : work_(work), judge_(work) {}

  Judge& judge() { return judge_; }

  /// Sets the standing of a vertex that has enough edges to be a core. It stops at a quorum of
  /// similar edges, or once too few are left. A pivot makes its similar neighbours bridges, and if
  /// it is a core goes on through all those that are nobody's bridge yet.
  void settle(Vertex vertex, bool as_pivot);

  /// Makes the vertex a core, in one cluster with the cores that it is known to be similar to.
  void promote(Vertex vertex) { promote(vertex, work_.inner_arcs(vertex)); }

  /// Decides some inner arcs of a vertex, and tells both ends. Returns how many are similar.
  u32 decide_all(Vertex vertex, Workspace::Arcs arcs);

 private:
  struct Pending {
    u32 place;
    Judge::Demand demand;
  };

  void promote(Vertex vertex, Workspace::Arcs inner);
  void gather_candidates();
  void screen_next();
  void decide_next();
  void record(u32 place, bool similar);
  void claim_bridges(bool is_core);
  void tell_neighbours();
  void tell(u64 arc, EdgeState state);
  [[nodiscard]] Vertex neighbour(u32 place) const { return work_.neighbour(inner_.begin + place); }
  EdgeState& state(u32 place) { return work_.edges[inner_.begin + place]; }

  Workspace& work_;
  Judge judge_;

  // The vertex in hand. A place counts from its first inner arc.
  Vertex vertex_ = 0;
  Workspace::Arcs inner_{};
  u32 similar_ = 0;
  /// The places that passed the degree filter, of which `screened_` have been screened.
  Array<u32> candidates_;
  size_t screened_ = 0;
  /// Those that screening left open, of which `decided_` have been intersected.
  Array<Pending> pending_;
  size_t decided_ = 0;
  u32 screened_out_ = 0, refuted_ = 0;
};

using Settlers = PerThread<Settler>;

}  // namespace shardscan
