#include "scan/map.hpp"

#include "scan/evaluate/cut_edges.hpp"

namespace shardscan {

void map_local_clusters(Comm& comm, ScanState& state, Evaluators& evaluators) {
  if (!state.lazy) return;
  CoreStatus& status = state.status;
  const auto could_make_bridge = [&](const Arc& arc) {
    return both(status.may_be_pivot(arc.source), !status.has_part(arc.target));
  };
  const auto decide = [&](Batch batch, int thread) {
    EdgeEvaluator& evaluator = evaluators[thread];
    const auto take_pivot = [&](Vertex vertex) {
      status.make_pivot(vertex);
      evaluator.turn_to(vertex, true);
    };
    evaluator.decide_each(
        keep_if(batch, could_make_bridge), take_pivot,
        [&](Vertex other) { status.prefetch(other); }, could_make_bridge,
        [&](const Arc& arc, bool similar) {
          state.record_inner(arc, similar);
          if (similar) status.make_bridge(arc.target);
        });
  };
  // The source is in the cache and the target is not, so the two are asked about in turn.
  for_batches(
      comm, "mapping", state, state.inner.open,
      [&](const Arc& arc) { return status.may_be_pivot(arc.source); }, decide);
  settle_pivots_across_ranks(comm, state, evaluators);
}

}  // namespace shardscan
