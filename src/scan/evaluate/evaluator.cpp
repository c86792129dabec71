#include "scan/evaluate/evaluator.hpp"

namespace shardscan {
namespace {

/// A bit for each vertex of the graph makes marks exact. All threads' tables together may take half
/// a byte for each of the rank's arcs, so they shrink with its share.
size_t mark_bytes_for(const Team& team, const Adjacency& lists) {
  return std::max<size_t>(2 * kMiB, lists.arcs() / (size_t{2} * team.size()));
}

}  // namespace

Evaluator::Evaluator(const Team& team, const ShardEdges& edges, const Demand& demand, bool sharing,
                     const Tuning& tuning)
    : shared_{edges, demand, tuning.mark_bytes.value_or(mark_bytes_for(team, edges.lists)),
              demand.threshold().measure() == Measure::weighted_cosine
                  ? summarise_weights(team, edges.lists)
                  : Array<WeightSummary>(),
              Array<Anchor>(sharing ? edges.lists.vertices() : 0)},
      threads_(team, shared_) {}

}  // namespace shardscan
