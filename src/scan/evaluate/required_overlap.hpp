#pragma once

#include "graph/neighbours.hpp"
#include "similarity/measure.hpp"

namespace shardscan {

/// Tells how many common neighbours an edge needs to be similar. Not for weighted cosine.
class RequiredOverlap {
 public:
  /// Collective.
  RequiredOverlap(Comm& comm, const Adjacency& lists, const Threshold& threshold)
      : lists_(lists),
        threshold_(threshold),
        heaviest_(threshold.measure() == Measure::extended ? heaviest_weight_of(comm, lists) : 1) {}

  [[nodiscard]] const Threshold& threshold() const { return threshold_; }

  /// The count leaves out the edge's own two ends, which Threshold::needed includes. The edge is
  /// dissimilar if it needs at least as many as the lower degree.
  [[nodiscard]] u32 operator()(u64 arc, u32 source_degree, u32 target_degree) const {
    const double weight =
        threshold_.measure() == Measure::extended ? lists_.weights[arc] / heaviest_ : 1;
    const u64 needed = threshold_.needed({source_degree + u64{1}, target_degree + u64{1}, weight});
    return static_cast<u32>(std::clamp<u64>(needed, 2, kNoVertex) - 2);
  }

 private:
  const Adjacency& lists_;
  Threshold threshold_;
  double heaviest_;
};

}  // namespace shardscan
