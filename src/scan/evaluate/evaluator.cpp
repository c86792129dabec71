#include "scan/evaluate/evaluator.hpp"

namespace shardscan {

Evaluator::Evaluator(const Team& team, const ShardEdges& edges, const Demand& demand, bool sharing,
                     const Tuning& tuning)
    : shared_{edges, demand,
              tuning.mark_bytes.value_or(mark_bytes_for(edges.lists.arcs(), team.size())),
              demand.threshold().measure() == Measure::weighted_cosine
                  ? summarise_weights(team, edges.lists)
                  : Array<WeightSummary>(),
              Array<Anchor>(sharing ? edges.lists.vertices() : 0)},
      threads_(team, shared_) {}

}  // namespace shardscan
