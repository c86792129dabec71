#pragma once

#include "scan/evaluate/list_coder.hpp"
#include "similarity/intersector.hpp"

namespace shardscan {

/// Decides the edges between one vertex, the subject, and its neighbours on this rank. The subject
/// is this rank's, or has sent its list from another. One evaluator serves one thread.
class EdgeEvaluator {
 public:
  explicit EdgeEvaluator(ScanState& state)
      : state_(state), intersector_(state.kernels, state.owners.total()) {}

  /// With sharing, a pivot's counts are finished and kept for its bridges.
  void turn_to(Vertex vertex, bool as_pivot = false);
  void turn_to(const CutQuery& query);

  /// Calls act(arc, whether it is similar) for each arc of which matters(arc) still holds when its
  /// turn comes. turn(source) must call `turn_to`; fetch(target) prefetches for the caller.
  template <class Turn, class Fetch, class Matters, class Act>
  void decide_each(Batch arcs, const Turn& turn, const Fetch& fetch, const Matters& matters,
                   const Act& act) {
    const Adjacency& lists = state_.lists;
    Vertex source = kNoVertex;
    for_prefetched(
        arcs, [&](Vertex other) { prefetch(&lists.offsets[other]); },
        [&](Vertex other) {
          prefetch_front(lists.neighbours(other));
          fetch(other);
        },
        [&](const Arc& arc) {
          if (!matters(arc)) return;
          if (std::exchange(source, arc.source) != arc.source) turn(source);
          act(arc, is_similar(arc.target));
        });
  }

  void add_effort_to(Effort& effort) const {
    effort.intersections += intersections_;
    effort.shared += shared_;
  }

 private:
  bool is_similar(Vertex other) {
    if (!plain_) return decide_specially(other);
    const List list = state_.lists.neighbours(other);
    const Demand wanted = state_.demand(subject_, other, static_cast<u32>(list.size()));
    if (is_verdict(wanted)) return wanted == kSimilar;
    ++intersections_;
    return intersector_.count(list, {wanted, wanted}) >= wanted;
  }

  bool decide_specially(Vertex other);
  bool decide_by_weight(Vertex other);
  Demand bound_by_pivot(Vertex other, Demand wanted);
  std::optional<u32> derive_from_pivot(Vertex other);

  ScanState& state_;
  Intersector intersector_;
  Subject subject_;
  WeightedList weighted_{};
  ListCoder list_coder_{state_};
  /// Where the list of a subject from another rank arrived.
  const u32* payload_ = nullptr;
  /// Whether an edge is decided by one count and nothing more.
  bool plain_ = true;

  bool is_pivot_ = false;
  u64 anchor_ = 0;
  /// The subject's neighbours that its pivot lacks, and the reverse.
  Array<Vertex> gained_, lost_;
  bool differences_known_ = false;

  u64 intersections_ = 0, shared_ = 0;
};

using Evaluators = PerThread<EdgeEvaluator>;

}  // namespace shardscan
