#pragma once

#include "graph/neighbours.hpp"
#include "similarity/kernels.hpp"
#include "similarity/measure.hpp"

namespace shardscan {

/// The source of an edge, which may be on another rank, with its list.
struct Subject {
  Position position;
  List list;
};

/// Tells how many members the lists of an edge must share, beside its own two ends, for it to be
/// similar. Not for weighted cosine.
class Demand {
 public:
  /// Collective.
  Demand(Comm& comm, const Adjacency& lists, const Threshold& threshold)
      : lists_(lists),
        threshold_(threshold),
        heaviest_(threshold.measure() == Measure::extended ? heaviest_weight_of(comm, lists) : 1) {}

  [[nodiscard]] const Threshold& threshold() const { return threshold_; }

  /// From the shorter list's length on, it cannot be met.
  [[nodiscard]] u32 operator()(const Subject& source, Local target, u32 target_degree) const {
    double weight = 1;
    if (threshold_.measure() == Measure::extended) [[unlikely]]
      weight = lists_.weights[lists_.arc_to(target, source.position)] / heaviest_;
    const u64 needed = threshold_.needed({source.list.size() + 1, target_degree + u64{1}, weight});
    return static_cast<u32>(std::clamp<u64>(needed, 2, kNoVertex) - 2);
  }

 private:
  const Adjacency& lists_;
  Threshold threshold_;
  double heaviest_;
};

}  // namespace shardscan
