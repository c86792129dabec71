#pragma once

#include "scan/evaluate/batch_evaluator.hpp"
#include "scan/scan.hpp"

namespace shardscan {

/// Decides a rank's edges on all its threads. It knows how to tell whether an edge is similar, and
/// keeps nothing of what the stages have found.
class Evaluator {
 public:
  Evaluator(const Team& team, const ShardEdges& edges, const RequiredOverlap& required,
            const Tuning& tuning)
      : edges_(edges),
        bitmap_bytes_(
            tuning.bitmap_bytes.value_or(bitmap_bytes_for(edges.lists.arcs(), team.size()))),
        rows_(team, edges, required.threshold().measure() == Measure::weighted_cosine,
              tuning.packing.value_or(false)),
        threads_(team, edges, rows_, required, bitmap_bytes_) {}

  [[nodiscard]] const ShardEdges& edges() const { return edges_; }
  /// What a pass over cut edges must pull for them to be decided.
  ListRows& rows() { return rows_; }
  BatchEvaluator& on(int thread) { return threads_[thread]; }

  void count_work(Effort& effort) {
    threads_.for_each([&](const BatchEvaluator& thread) {
      effort.intersections += thread.intersections();
      effort.packed_intersections += thread.packed_intersections();
    });
  }

 private:
  const ShardEdges& edges_;
  size_t bitmap_bytes_;
  ListRows rows_;
  PerThread<BatchEvaluator> threads_;
};

}  // namespace shardscan
