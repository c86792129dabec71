#pragma once

#include "scan/settler.hpp"

namespace shardscan {

class Outbox;

/// The edges whose ends are on different ranks. No rank keeps another's lists: the end with the
/// shorter list sends it, once to each rank that needs it, and it is used on arrival. Every member
/// function is collective.
class CutEdges {
 public:
  /// Rules out what degrees and signatures can, so that most lists never travel.
  CutEdges(Comm& comm, Workspace& work, Settlers& settlers);

  /// This rank's cut arcs.
  [[nodiscard]] u64 arcs() const { return arcs_; }

  /// Decides as many cut edges as it takes to settle the waiting vertices.
  void settle_waiting();

  /// Decides the cut edges that could still join two clusters or attach a border.
  void decide_unjoined();

  /// The shuffle: takes a (bridge, local cluster) pair across each similar cut edge of a core that
  /// has not sent one yet, and returns those that arrive, packed and ascending.
  Array<u64> shuffle_bridges();

 private:
  enum class Errand : u8 { screen, settle, decide };

  void filter_by_degree();
  template <class Wanted>
  void visit(Errand errand, const Wanted& wanted);
  void send_visitor(Errand errand, Vertex vertex, std::span<const u64> arcs, Outbox& out) const;
  void receive_visitor(Errand errand, std::span<const u32> record, EdgeState* answers, int thread);
  void mark_similar(Vertex vertex, u64 arc);

  Comm& comm_;
  Workspace& work_;
  Settlers& settlers_;
  u64 arcs_ = 0;
  bool any_ = false;
  /// By vertex: whether it may have an arc that is `to_send`, and one that is `similar`.
  Array<bool> sends_, has_news_;
  PerThread<Array<u64>> scratch_;
};

}  // namespace shardscan
