#include "scan/reduce.hpp"

#include "scan/cut_edges.hpp"

namespace shardscan {
namespace {

/// Decides each inner edge unless both its ends are settled by the time that its turn comes.
void settle_within_rank(const Comm& comm, Workspace& work, Judges& judges) {
  Standings& standings = work.standings;
  const auto matters = [&](const Arc& arc) {
    return either(standings.either_in_doubt(arc.source, arc.target), !work.lazy);
  };
  for_batches(comm, "settling bridges", work, work.inner.open, matters,
              [&](Batch batch, int thread) {
                Judge& judge = judges[thread];
                judge.decide_each(
                    batch, [&](Vertex vertex) { judge.turn_to(vertex); },
                    [&](Vertex other) { standings.prefetch(other); }, matters,
                    [&](const Arc& arc, bool similar) { work.record_inner(arc, similar); });
              });
}

/// Grows clusters along the inner edges that are known to be similar, and seals them.
void use_similar_edges(const Comm& comm, const Workspace& work, Clusters& clusters) {
  const Standings& standings = work.standings;
  Forest& cores = clusters.cores();
  comm.team().for_each(work.lists.vertices(), [&](Vertex vertex) {
    if (standings.is_core(vertex)) cores.add(vertex);
  });
  const auto between_cores = [&](const Arc& arc) {
    return both(standings.is_core(arc.source), standings.is_core(arc.target));
  };
  for_batches(comm, "merging clusters", work, work.inner.similar, between_cores,
              [&](Batch batch, int) {
                for (const Arc& arc : batch) cores.prefetch(arc.target);
                for (const Arc& arc : batch) cores.unite(arc.source, arc.target);
              });
  clusters.seal();

  const auto to_border = [&](const Arc& arc) {
    return standings.is_core(arc.source) != standings.is_core(arc.target);
  };
  for_batches(comm, "attaching borders", work, work.inner.similar, to_border,
              [&](Batch batch, int thread) {
                for (const Arc& arc : batch) clusters.prefetch(arc.target);
                for (const Arc& arc : batch) {
                  const Vertex core = standings.is_core(arc.source) ? arc.source : arc.target;
                  clusters.attach(arc.source + arc.target - core, clusters.id(core), thread);
                }
              });
}

/// Decides the open inner edges at a core, unless their ends are already in one cluster.
void refine(const Comm& comm, Workspace& work, Judges& judges, Clusters& clusters) {
  const Standings& standings = work.standings;
  Forest& cores = clusters.cores();
  const auto root_of = [&](Vertex vertex) {
    const Vertex id = clusters.id(vertex);
    return id == kNoVertex ? id : cores.find(id - work.owners.first());
  };
  const auto use = [&](const Arc& arc, int thread) {
    const Vertex core = standings.is_core(arc.source) ? arc.source : arc.target;
    const Vertex other = arc.source + arc.target - core;
    if (standings.is_core(other)) return cores.unite(core, other);
    clusters.attach(other, clusters.id(core), thread);
  };
  const auto decide = [&](Batch batch, int thread) {
    Judge& judge = judges[thread];
    judge.decide_each(
        keep_if(batch,
                [&](const Arc& arc) { return standings.either_is_core(arc.source, arc.target); }),
        [&](Vertex vertex) { judge.turn_to(vertex); }, [](Vertex) {},
        [&](const Arc& arc) { return root_of(arc.source) != root_of(arc.target); },
        [&](const Arc& arc, bool similar) {
          if (similar) use(arc, thread);
        });
  };
  for_batches(
      comm, "refining clusters", work, work.inner.open,
      [&](const Arc& arc) { return clusters.id(arc.source) != clusters.id(arc.target); }, decide);
  clusters.follow_unions();
}

}  // namespace

void reduce_local_clusters(Comm& comm, Workspace& work, Judges& judges, Array<u64> pairs,
                           Clusters& clusters) {
  settle_within_rank(comm, work, judges);
  settle_across_ranks(comm, work, judges);
  work.standings.close(comm.team());
  use_similar_edges(comm, work, clusters);
  refine(comm, work, judges, clusters);

  // What is known is joined first, which spares most of the remaining cut edges.
  pairs.append(shuffle_remaining_pairs(comm, work, clusters));
  clusters.join(comm, pairs);
  pairs = {};
  decide_unjoined(comm, work, judges, clusters);
  clusters.join(comm, shuffle_remaining_pairs(comm, work, clusters));
}

}  // namespace shardscan
