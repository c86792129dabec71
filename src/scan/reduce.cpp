#include "scan/reduce.hpp"

#include "scan/evaluate/cut_edges.hpp"
#include "scan/shuffle.hpp"

namespace shardscan {
namespace {

/// Decides each inner edge unless both its ends are settled by the time that its turn comes.
void settle_within_rank(const Comm& comm, ScanState& state, Evaluators& evaluators) {
  CoreStatus& status = state.status;
  const auto matters = [&](const Arc& arc) {
    return either(status.either_in_doubt(arc.source, arc.target), !state.lazy);
  };
  for_batches(comm, "settling bridges", state, state.inner.open, matters,
              [&](Batch batch, int thread) {
                EdgeEvaluator& evaluator = evaluators[thread];
                evaluator.decide_each(
                    batch, [&](Vertex vertex) { evaluator.turn_to(vertex); },
                    [&](Vertex other) { status.prefetch(other); }, matters,
                    [&](const Arc& arc, bool similar) { state.record_inner(arc, similar); });
              });
}

/// Grows clusters along the inner edges that are known to be similar, and seals them.
void use_similar_edges(const Comm& comm, const ScanState& state, Clusters& clusters) {
  const CoreStatus& status = state.status;
  UnionFind& cores = clusters.cores();
  comm.team().for_each(state.lists.vertices(), [&](Vertex vertex) {
    if (status.is_core(vertex)) cores.add(vertex);
  });
  const auto between_cores = [&](const Arc& arc) {
    return both(status.is_core(arc.source), status.is_core(arc.target));
  };
  for_batches(comm, "merging clusters", state, state.inner.similar, between_cores,
              [&](Batch batch, int) {
                for (const Arc& arc : batch) cores.prefetch(arc.target);
                for (const Arc& arc : batch) cores.unite(arc.source, arc.target);
              });
  clusters.seal();

  const auto to_border = [&](const Arc& arc) {
    return status.is_core(arc.source) != status.is_core(arc.target);
  };
  for_batches(comm, "attaching borders", state, state.inner.similar, to_border,
              [&](Batch batch, int thread) {
                for (const Arc& arc : batch) clusters.prefetch(arc.target);
                for (const Arc& arc : batch) {
                  const Vertex core = status.is_core(arc.source) ? arc.source : arc.target;
                  clusters.attach(arc.source + arc.target - core, clusters.id(core), thread);
                }
              });
}

/// Decides the open inner edges at a core, unless their ends are already in one cluster.
void refine(const Comm& comm, ScanState& state, Evaluators& evaluators, Clusters& clusters) {
  const CoreStatus& status = state.status;
  UnionFind& cores = clusters.cores();
  const auto root_of = [&](Vertex vertex) {
    const Vertex id = clusters.id(vertex);
    return id == kNoVertex ? id : cores.find(id - state.owners.first());
  };
  const auto use = [&](const Arc& arc, int thread) {
    const Vertex core = status.is_core(arc.source) ? arc.source : arc.target;
    const Vertex other = arc.source + arc.target - core;
    if (status.is_core(other)) return cores.unite(core, other);
    clusters.attach(other, clusters.id(core), thread);
  };
  const auto decide = [&](Batch batch, int thread) {
    EdgeEvaluator& evaluator = evaluators[thread];
    evaluator.decide_each(
        keep_if(batch,
                [&](const Arc& arc) { return status.either_is_core(arc.source, arc.target); }),
        [&](Vertex vertex) { evaluator.turn_to(vertex); }, [](Vertex) {},
        [&](const Arc& arc) { return root_of(arc.source) != root_of(arc.target); },
        [&](const Arc& arc, bool similar) {
          if (similar) use(arc, thread);
        });
  };
  for_batches(
      comm, "refining clusters", state, state.inner.open,
      [&](const Arc& arc) { return clusters.id(arc.source) != clusters.id(arc.target); }, decide);
  clusters.follow_unions();
}

}  // namespace

void reduce_local_clusters(Comm& comm, ScanState& state, Evaluators& evaluators, Array<u64> pairs,
                           Clusters& clusters) {
  settle_within_rank(comm, state, evaluators);
  comm.profile().end_stage("reduce");
  settle_across_ranks(comm, state, evaluators);
  if (state.any_cut) comm.profile().end_stage("cut edges");
  state.status.close(comm.team());
  use_similar_edges(comm, state, clusters);
  refine(comm, state, evaluators, clusters);

  comm.profile().end_stage("reduce");
  if (!state.any_cut) return;

  // What is known is joined first, which spares most of the remaining cut edges.
  const GlobalBits is_core(comm, state.owners, [&](Vertex v) { return state.status.is_core(v); });
  comm.team().append(pairs, shuffle_remaining_pairs(comm, state, clusters, is_core));
  clusters.join(comm, pairs);
  pairs = {};
  comm.profile().end_stage("join");
  decide_unjoined(comm, state, evaluators, clusters, is_core);
  comm.profile().end_stage("cut edges");
  clusters.join(comm, shuffle_remaining_pairs(comm, state, clusters, is_core));
  comm.profile().end_stage("join");
}

}  // namespace shardscan
