#include "scan/map.hpp"

#include "scan/cut_edges.hpp"

namespace shardscan {

void map_local_clusters(Comm& comm, Workspace& work, Judges& judges) {
  if (!work.lazy) return;
  Standings& standings = work.standings;
  const auto could_make_bridge = [&](const Arc& arc) {
    return both(standings.may_be_pivot(arc.source), !standings.has_part(arc.target));
  };
  const auto decide = [&](Batch batch, int thread) {
    Judge& judge = judges[thread];
    const auto take_pivot = [&](Vertex vertex) {
      standings.make_pivot(vertex);
      judge.turn_to(vertex, true);
    };
    judge.decide_each(
        keep_if(batch, could_make_bridge), take_pivot,
        [&](Vertex other) { standings.prefetch(other); }, could_make_bridge,
        [&](const Arc& arc, bool similar) {
          work.record_inner(arc, similar);
          if (similar) standings.make_bridge(arc.target);
        });
  };
  // The source is in the cache and the target is not, so the two are asked about in turn.
  for_batches(
      comm, "mapping", work, work.inner.open,
      [&](const Arc& arc) { return standings.may_be_pivot(arc.source); }, decide);
  settle_pivots_across_ranks(comm, work, judges);
}

}  // namespace shardscan
