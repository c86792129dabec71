#include "scan/cut_edges.hpp"

#include "comm/global_bits.hpp"
#include "scan/shuffle.hpp"

namespace shardscan {
namespace {

/// A host's rule for settling vertices: it skips an edge once both ends are settled. A visitor's
/// note is the number of similar edges that it still lacks.
struct Settling {
  [[nodiscard]] u32 note_of(Vertex vertex) {
    if (claims_bridges) standings.make_pivot(vertex);
    return standings.lacking(vertex);
  }
  void fetch(Vertex vertex) const { standings.prefetch(vertex); }
  [[nodiscard]] bool matters(u32 lacking, Vertex vertex, int /*thread*/) const {
    return either(lacking > 0, standings.in_doubt(vertex));
  }
  void take(u32& lacking, Vertex vertex, bool similar, int /*thread*/) {
    standings.count(vertex, similar);
    lacking -= both(similar, lacking > 0) ? 1 : 0;
    if (similar && claims_bridges) standings.make_bridge(vertex);
  }

  Standings& standings;
  /// Whether the visitors come as pivots.
  bool claims_bridges;
};

/// A host's rule for joining: one similar edge is enough between two clusters, or between a cluster
/// and a non-core. A note names a core's cluster, or a non-core itself.
struct Joining {
  [[nodiscard]] u32 note_of(Vertex vertex) const {
    return work.standings.is_core(vertex) ? clusters.id(vertex) : work.owners.first() + vertex;
  }
  void fetch(Vertex vertex) const { clusters.prefetch(vertex); }
  [[nodiscard]] bool matters(u32 note, Vertex vertex, int thread) {
    return !joined[thread].contains(note, note_of(vertex));
  }
  void take(u32 note, Vertex vertex, bool similar, int thread) {
    if (similar) joined[thread].add(note, note_of(vertex));
  }

  const Workspace& work;
  const Clusters& clusters;
  PerThread<RecentPairs> joined;
};

/// Sends lists along the open cut arcs for which wanted(arc) holds, and records the verdicts.
template <class Rule, class Wanted>
void decide_cut_edges(Comm& comm, Workspace& work, Judges& judges, Rule rule,
                      const Wanted& wanted) {
  const Adjacency& lists = work.lists;
  const auto luggage_of = [&](Vertex vertex) -> Luggage {
    const auto weights =
        work.weight_summaries.empty()
            ? std::span<const double>()
            : lists.weights.slice(lists.offsets[vertex], lists.offsets[vertex + 1]);
    return {lists.neighbours(vertex), std::as_bytes(weights), rule.note_of(vertex)};
  };
  const auto host = [&](const Arrivals& arrivals, int thread) {
    Judge& judge = judges[thread];
    for (const Arc& arc : arrivals.arcs) arrivals.verdicts[arc.index] = Verdict::open;
    judge.decide_each(
        arrivals.arcs, [&](Vertex index) { judge.turn_to(arrivals.visitors[index]); },
        [&](Vertex other) { rule.fetch(other); },
        [&](const Arc& arc) {
          return rule.matters(arrivals.visitors[arc.source].note, arc.target, thread);
        },
        [&](const Arc& arc, bool similar) {
          arrivals.verdicts[arc.index] = similar ? Verdict::similar : Verdict::dissimilar;
          rule.take(arrivals.visitors[arc.source].note, arc.target, similar, thread);
        });
  };
  pay_visits(
      comm, "deciding cut edges", work, [&](Batch batch) { return keep_if(batch, wanted); },
      luggage_of, host,
      [&](Vertex vertex, u64 arc, Verdict verdict) {
        if (verdict == Verdict::open) return;
        work.cut.open.remove_shared(arc);
        if (verdict == Verdict::similar) work.cut.similar.add_shared(arc);
        work.standings.count(vertex, verdict == Verdict::similar);
      });
}

/// An item of an exchange is this many words of a set.
constexpr size_t kItemWords = 8;

size_t items_of(const Workspace& work) { return divide_up(work.words(), kItemWords); }

/// Calls use(arc) for the item's wanted cut arcs, whose targets are positions.
template <class Wanted, class Use>
void for_arcs_of_item(const Workspace& work, const ArcSet& set, size_t item, const Wanted& wanted,
                      const Use& use) {
  for_batches_in(work, set, item * kItemWords, std::min(work.words(), (item + 1) * kItemWords), 0,
                 wanted, [&](Batch batch) { std::for_each(batch.begin(), batch.end(), use); });
}

GlobalBits all_cores(Comm& comm, const Workspace& work) {
  return {comm, work.owners, [&](Vertex vertex) { return work.standings.is_core(vertex); }};
}

}  // namespace

void settle_pivots_across_ranks(Comm& comm, Workspace& work, Judges& judges) {
  if (!work.any_cut) return;
  const Standings& standings = work.standings;
  decide_cut_edges(comm, work, judges, Settling{work.standings, true}, [&](const Arc& arc) {
    return both(!standings.is_bridge(arc.source), standings.in_doubt(arc.source));
  });
}

void settle_across_ranks(Comm& comm, Workspace& work, Judges& judges) {
  if (!work.any_cut) return;
  const Standings& standings = work.standings;
  const GlobalBits in_doubt(comm, work.owners, [&](Vertex v) { return standings.in_doubt(v); });
  decide_cut_edges(comm, work, judges, Settling{work.standings, false}, [&](const Arc& arc) {
    return either(standings.in_doubt(arc.source), in_doubt[arc.target]);
  });
}

void decide_unjoined(Comm& comm, Workspace& work, Judges& judges, const Clusters& clusters) {
  if (!work.any_cut) return;
  const Partition& owners = work.owners;
  ArcSet unjoined(work.lists.arcs());
  {
    const GlobalBits is_core = all_cores(comm, work);
    const auto touches_core = [&](const Arc& arc) {
      return either(work.standings.is_core(arc.source), is_core[arc.target]);
    };
    const auto write = [&](size_t item, Outbox& out) {
      for_arcs_of_item(work, work.cut.open, item, touches_core, [&](const Arc& arc) {
        if (clusters.id(arc.source) == kNoVertex) return unjoined.add_if(true, arc.index);
        out.ask(owners.owner(arc.target), arc.target, ticket_for(work.lists, arc));
      });
    };
    ask_each<Vertex>(
        comm, items_of(work), write,
        [&](Vertex position) { return clusters.id(position - owners.first()); },
        [&](u64 ticket, Vertex id) {
          if (id != clusters.id(high_half(ticket))) unjoined.add_shared(arc_of(work.lists, ticket));
        });
  }
  work.cut.open = std::move(unjoined);
  decide_cut_edges(comm, work, judges, Joining{work, clusters, PerThread<RecentPairs>(comm.team())},
                   [](const Arc&) { return true; });
}

Array<u64> shuffle_bridges(Comm& comm, Workspace& work) {
  if (!work.any_cut) return {};
  const auto from_core = [&](const Arc& arc) { return work.standings.is_core(arc.source); };
  return collect_pairs(comm, work.owners, items_of(work), [&](size_t item, const auto& send) {
    for_arcs_of_item(work, work.cut.similar, item, from_core, [&](const Arc& arc) {
      work.cut.similar.remove(arc.index);
      send(arc.target, work.owners.first() + arc.source);
    });
  });
}

Array<u64> shuffle_remaining_pairs(Comm& comm, Workspace& work, const Clusters& clusters) {
  if (!work.any_cut) return {};
  const Standings& standings = work.standings;
  const GlobalBits is_core = all_cores(comm, work);
  const auto touches_core = [&](const Arc& arc) {
    return either(standings.is_core(arc.source), is_core[arc.target]);
  };
  return collect_pairs(comm, work.owners, items_of(work), [&](size_t item, const auto& send) {
    for_arcs_of_item(work, work.cut.similar, item, touches_core, [&](const Arc& arc) {
      work.cut.similar.remove(arc.index);
      if (standings.is_core(arc.source)) {
        send(arc.target, clusters.id(arc.source));
      } else {
        send(work.owners.first() + arc.source, arc.target);
      }
    });
  });
}

}  // namespace shardscan
