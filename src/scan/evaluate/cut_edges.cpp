#include "scan/evaluate/cut_edges.hpp"

#include "scan/clusters/recent_pairs.hpp"

namespace shardscan {
namespace {

/// The receiver's rule for settling vertices: it skips an edge once both ends are settled. A
/// query's note is the number of similar edges that it still lacks.
struct Settling {
  [[nodiscard]] u32 note_of(Vertex vertex) {
    if (claims_bridges) status.make_pivot(vertex);
    return status.lacking(vertex);
  }
  void fetch(Vertex vertex) const { status.prefetch(vertex); }
  [[nodiscard]] bool matters(u32 lacking, Vertex vertex, int /*thread*/) const {
    return either(lacking > 0, status.in_doubt(vertex));
  }
  void take(u32& lacking, Vertex vertex, bool similar, int /*thread*/) {
    status.count(vertex, similar);
    lacking -= both(similar, lacking > 0) ? 1 : 0;
    if (similar && claims_bridges) status.make_bridge(vertex);
  }

  CoreStatus& status;
  /// Whether the queries come from pivots.
  bool claims_bridges;
};

/// The receiver's rule for joining: one similar edge is enough between two clusters, or between a
/// cluster and a non-core. A note names a core's cluster, or a non-core itself.
struct Joining {
  [[nodiscard]] u32 note_of(Vertex vertex) const {
    return state.status.is_core(vertex) ? clusters.id(vertex) : state.owners.first() + vertex;
  }
  void fetch(Vertex vertex) const { clusters.prefetch(vertex); }
  [[nodiscard]] bool matters(u32 note, Vertex vertex, int thread) {
    return both(note != note_of(vertex), !joined[thread].contains(note, note_of(vertex)));
  }
  void take(u32 note, Vertex vertex, bool similar, int thread) {
    if (similar) joined[thread].add(note, note_of(vertex));
  }

  const ScanState& state;
  const Clusters& clusters;
  PerThread<RecentPairs> joined;
};

/// Sends lists along the open cut arcs for which wanted(arc) holds, and records the verdicts.
template <class Rule, class Wanted>
void decide_cut_edges(Comm& comm, ScanState& state, Evaluators& evaluators, Rule rule,
                      const Wanted& wanted) {
  PerThread<ListCoder> coders(comm.team(), state);
  const auto payload_of = [&](Batch arcs, int thread) {
    return coders[thread].payload_of(arcs.front().source, rule.note_of(arcs.front().source));
  };
  const auto answer = [&](const QueryBatch& batch, int thread) {
    EdgeEvaluator& evaluator = evaluators[thread];
    for (const Arc& arc : batch.arcs) batch.verdicts[arc.index] = Verdict::open;
    evaluator.decide_each(
        batch.arcs, [&](Vertex index) { evaluator.turn_to(batch.queries[index]); },
        [&](Vertex other) { rule.fetch(other); },
        [&](const Arc& arc) {
          return rule.matters(batch.queries[arc.source].note, arc.target, thread);
        },
        [&](const Arc& arc, bool similar) {
          batch.verdicts[arc.index] = similar ? Verdict::similar : Verdict::dissimilar;
          rule.take(batch.queries[arc.source].note, arc.target, similar, thread);
        });
  };
  query_cut_edges(
      comm, "deciding cut edges", state, state.cut.open,
      [&](Batch batch) { return keep_if(batch, wanted); }, payload_of, answer,
      [&](Vertex vertex, u64 arc, Verdict verdict) {
        if (verdict == Verdict::open) return;
        state.cut.open.remove_shared(arc);
        if (verdict == Verdict::similar) state.cut.similar.add_shared(arc);
        state.status.count(vertex, verdict == Verdict::similar);
      });
}

/// Closes the open cut edges within one cluster, among every `stride`-th item of the set, and tells
/// whether that was worth asking for.
bool close_joined_edges(Comm& comm, ScanState& state, const Clusters& clusters, size_t stride) {
  const Partition& owners = state.owners;
  u64 asked = 0, closed = 0;
  const auto write = [&](size_t item, Outbox& out) {
    u64 count = 0;
    for_cut_arcs_of_item(
        state, state.cut.open, item * stride,
        [&](const Arc& arc) { return clusters.id(arc.source) != kNoVertex; },
        [&](const Arc& arc) {
          out.ask(owners.owner(arc.target), pack(arc.target, clusters.id(arc.source)), arc.index);
          ++count;
        });
    if (stride > 1) fetch_add(asked, count);
  };
  ask_each<u64>(
      comm, divide_up(state.items(), stride), write,
      [&](u64 pair) { return clusters.id(high_half(pair) - owners.first()) == low_half(pair); },
      [&](u64 arc, bool is_joined) {
        if (!is_joined) return;
        state.cut.open.remove_shared(arc);
        if (stride > 1) fetch_add(closed, 1);
      });
  const auto [all_asked, all_closed] = comm.sum_pair(asked, closed);
  return 8 * all_closed >= all_asked;
}

}  // namespace

void settle_pivots_across_ranks(Comm& comm, ScanState& state, Evaluators& evaluators) {
  if (!state.any_cut) return;
  const CoreStatus& status = state.status;
  decide_cut_edges(comm, state, evaluators, Settling{state.status, true}, [&](const Arc& arc) {
    return both(!status.is_bridge(arc.source), status.in_doubt(arc.source));
  });
}

void settle_across_ranks(Comm& comm, ScanState& state, Evaluators& evaluators) {
  if (!state.any_cut) return;
  const CoreStatus& status = state.status;
  const GlobalBits in_doubt(comm, state.owners, [&](Vertex v) { return status.in_doubt(v); });
  decide_cut_edges(comm, state, evaluators, Settling{state.status, false}, [&](const Arc& arc) {
    return either(status.in_doubt(arc.source), in_doubt[arc.target]);
  });
}

void decide_unjoined(Comm& comm, ScanState& state, Evaluators& evaluators, const Clusters& clusters,
                     const GlobalBits& is_core) {
  // Asking costs a fraction of sending a list, so a sample tells whether it spares enough of them.
  constexpr size_t kSampleStride = 61;
  if (close_joined_edges(comm, state, clusters, kSampleStride))
    close_joined_edges(comm, state, clusters, 1);
  decide_cut_edges(comm, state, evaluators,
                   Joining{state, clusters, PerThread<RecentPairs>(comm.team())},
                   [&](const Arc& arc) {
                     return either(state.status.is_core(arc.source), is_core[arc.target]);
                   });
}

}  // namespace shardscan
