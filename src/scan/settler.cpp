#include "scan/settler.hpp"

#include "base/prefetch.hpp"

namespace shardscan {
namespace {

constexpr size_t kSteps = 6;
/// The most prefetches that one step issues. Past that, a list is long enough to look ahead in.
constexpr u32 kBurst = 24;

/// At 2 * state + whether the gate passes: the state after the degree filter.
constexpr auto kAfterFilter = [] {
  std::array<EdgeState, 2 * (static_cast<size_t>(EdgeState::dissimilar) + 1)> states{
      EdgeState::dissimilar, EdgeState::candidate};
  for (size_t at = 2; at < states.size(); ++at) states[at] = static_cast<EdgeState>(at / 2);
  return states;
}();

}  // namespace

void Settler::settle(Vertex vertex, bool may_be_pivot) {
  Case& subject = cases_[++newest_ % cases_.size()];
  subject.vertex = vertex;
  subject.may_be_pivot = may_be_pivot;
  advance();
}

void Settler::flush() {
  for (size_t step = 1; step < kSteps; ++step) settle(kNoVertex, false);
}

// The oldest goes first, so that the others see what it found.
void Settler::advance() {
  const auto aged = [&](size_t steps) {
    Case& subject = cases_[(newest_ - steps) % cases_.size()];
    return subject.vertex == kNoVertex ? nullptr : &subject;
  };
  if (Case* subject = aged(5)) finish(*subject);
  if (Case* subject = aged(4)) fetch_lists(*subject);
  if (Case* subject = aged(3)) screen_first_wave(*subject);
  if (Case* subject = aged(2)) fetch_signatures(*subject);
  if (Case* subject = aged(1)) filter_by_degree(*subject);
  if (Case* subject = aged(0)) fetch_gates(*subject);
}

void Settler::fetch_gates(Case& subject) {
  subject.inner = work_.inner_arcs(subject.vertex);
  subject.targets = work_.lists.targets.data() + subject.inner.begin;
  subject.states = work_.edges.data() + subject.inner.begin;
  // Few gates stay in the cache, and a long list's loads overlap without help.
  if (work_.gates.size() < 128 * kKiB) return;
  const u32 count = std::min<u64>(kBurst, subject.inner.end - subject.inner.begin);
  for (u32 place = 0; place < count; ++place) prefetch(&work_.gates[neighbour(subject, place)]);
}

// Without branches: most edges end here, and which ones is unpredictable.
void Settler::filter_by_degree(Case& subject) {
  const auto [lowest, range] = work_.gate_range(work_.lists.degree(subject.vertex));
  const auto count = static_cast<u32>(subject.inner.end - subject.inner.begin);
  if (subject.candidates.size() <= count) {
    subject.candidates.resize(count + 1);
    subject.pending.resize(count + 1);
    subject.similars.resize(count + 1);
  }
  u32 *candidates = subject.candidates.data(), *similars = subject.similars.data();
  const Vertex* targets = subject.targets;
  const u8* gates = work_.gates.data();
  const Vertex first = work_.owners.first();
  EdgeState* states = subject.states;
  size_t found = 0, similar = 0;
  constexpr u32 kRun = 64;
  for (u32 from = 0; from < count; from += kRun) {
    const u32 length = std::min(kRun, count - from);
    // The gates are read first: a neighbour writes to its arc here before it closes.
    std::array<u8, kRun> classes;
    for (u32 at = 0; at < length; ++at)
      classes[at] = load(gates[targets[from + at] - first], std::memory_order_acquire);
    for (u32 place = from; place < from + length; ++place) {
      const u32 passes = static_cast<u8>(classes[place - from] - lowest) <= range ? 1 : 0;
      const EdgeState now = kAfterFilter[2 * static_cast<size_t>(load(states[place])) + passes];
      store(states[place], now);
      candidates[found] = similars[similar] = place;
      found += now <= EdgeState::open ? 1 : 0;
      similar += now == EdgeState::similar ? 1 : 0;
    }
  }
  subject.candidate_count = static_cast<u32>(found);
  subject.similar_count = static_cast<u32>(similar);
  subject.pending_count = subject.screened = subject.decided = subject.screened_out =
      subject.refuted = 0;
  u32 similar_cut = 0, open_cut = 0;
  work_.for_cut_arcs(subject.vertex, subject.inner, [&](u64 arc) {
    similar_cut += is_similar(work_.edges[arc]) ? 1 : 0;
    open_cut += work_.edges[arc] < EdgeState::similar ? 1 : 0;
  });
  subject.similar_cut_edges = similar_cut;
  subject.open_cut_edges = open_cut;

  // Among cores, a few candidates are likely to do; elsewhere all will have to be screened.
  const u32 quorum = work_.quorum, lacking = quorum - std::min(quorum, subject.similar());
  const bool among_cores = (recent_cores_ & 0xF) == 0xF && !subject.may_be_pivot;
  const u64 wave = subject.possible() < quorum   ? 0
                   : among_cores || lacking == 0 ? 2 * u64{lacking}
                                                 : kBurst;
  subject.wave = std::min<u64>({wave, kBurst, found});
  for (u32 at = 0; at < subject.wave; ++at) judge_.fetch_place(neighbour(subject, candidates[at]));
  for (u32 at = 0; at < std::min<u64>(similar, kBurst); ++at)
    work_.clusters.cores().prefetch(neighbour(subject, similars[at]));
}

void Settler::fetch_signatures(const Case& subject) const {
  if (!work_.signatures.in_use()) return;
  for (u32 at = 0; at < subject.wave; ++at)
    judge_.fetch_signature(neighbour(subject, subject.candidates[at]));
}

void Settler::screen_first_wave(Case& subject) {
  if (subject.wave == 0) return;
  judge_.turn_to(subject.vertex);
  screen_until(subject, subject.wave);
  for (const Pending& edge : subject.pending.slice(0, subject.pending_count)) {
    const Vertex other = neighbour(subject, edge.place);
    prefetch(&work_.lists.offsets[other]);
    prefetch(&work_.progress[other]);
  }
}

void Settler::fetch_lists(const Case& subject) const {
  for (const Pending& edge :
       subject.pending.slice(0, std::min(subject.pending_count, kBurst / 2))) {
    const Vertex other = neighbour(subject, edge.place);
    judge_.fetch_list(other);
    if (load(work_.progress[other].standing) == Standing::core) {
      work_.clusters.cores().prefetch(other);
    } else {
      prefetch(&work_.edges[work_.lists.offsets[other]]);
    }
  }
}

void Settler::screen_until(Case& subject, u32 end) {
  EdgeState* const states = subject.states;
  Pending* pending = subject.pending.data() + subject.pending_count;
  u32* similar = subject.similars.data() + subject.similar_count;
  for (u32 from = subject.screened; from < end; from += Judge::kMostScreened) {
    const auto places =
        subject.candidates.slice(from, std::min<size_t>(end, from + Judge::kMostScreened));
    // A short first wave is expected to be all that is needed.
    const size_t known = from == 0 && end < kBurst
                             ? 0
                             : std::min<size_t>(subject.candidate_count - from, 2 * places.size());
    std::array<Judge::Demand, Judge::kMostScreened> demands;
    judge_.screen_all(subject.targets, places, known, demands.data());
    for (size_t at = 0; at < places.size(); ++at) {
      const u32 place = places[at];
      const u32 yes = demands[at] == Judge::kSimilar ? 1 : 0,
                no = demands[at] == Judge::kDissimilar ? 1 : 0;
      constexpr auto kOpen = static_cast<u32>(EdgeState::open);
      const u32 state = kOpen + yes * (static_cast<u32>(EdgeState::similar) - kOpen) +
                        no * (static_cast<u32>(EdgeState::dissimilar) - kOpen);
      // A neighbour that was in hand at the same time may have told its verdict since the filter.
      store(states[place], std::max(load(states[place]), static_cast<EdgeState>(state)));
      *pending = {place, demands[at]};
      *similar = place;
      pending += 1 - yes - no;
      similar += yes;
    }
  }
  const u32 kept = subject.pending_count + subject.similar_count;
  subject.pending_count = pending - subject.pending.data();
  subject.similar_count = similar - subject.similars.data();
  subject.screened_out +=
      end - subject.screened - (subject.pending_count + subject.similar_count - kept);
  subject.screened = end;
}

void Settler::decide_next(Case& subject) {
  const auto [place, demand] = subject.pending[subject.decided++];
  if (subject.waiting() > 0) {
    const u32 last = subject.pending_count - 1;
    prefetch(&work_.lists.offsets[neighbour(
        subject, subject.pending[std::min(subject.decided + 4, last)].place)]);
    judge_.fetch_list(
        neighbour(subject, subject.pending[std::min(subject.decided + 1, last)].place));
  }
  const EdgeState known = load(subject.states[place]);
  const bool similar = known >= EdgeState::similar
                           ? known == EdgeState::similar
                           : judge_.decide(neighbour(subject, place), demand);
  store(subject.states[place], similar ? EdgeState::similar : EdgeState::dissimilar);
  subject.similars[subject.similar_count] = place;
  subject.similar_count += similar ? 1 : 0;
  subject.refuted += similar ? 0 : 1;
}

void Settler::finish(Case& subject) {
  const Vertex vertex = subject.vertex;
  Workspace::Progress& progress = work_.progress[vertex];
  const bool is_pivot = subject.may_be_pivot && load(progress.part) == Part::none;
  if (is_pivot) store(progress.part, Part::pivot);
  const u32 quorum = work_.quorum;
  const auto screen_more = [&] {
    screen_until(subject,
                 subject.screened + std::min(subject.unscreened(), 8 + subject.screened / 2));
  };
  if (subject.possible() >= quorum && (subject.similar() < quorum || is_pivot)) {
    judge_.turn_to(vertex, is_pivot);
    // Lists are intersected only while enough edges have survived screening to make a core.
    while (subject.similar() < quorum && subject.possible() >= quorum &&
           subject.waiting() + subject.unscreened() > 0) {
      if (subject.similar() + subject.waiting() >= quorum || subject.unscreened() == 0) {
        decide_next(subject);
      } else {
        screen_more();
      }
    }
  }

  const bool is_core = subject.similar() >= quorum;
  recent_cores_ = 2 * recent_cores_ + (is_core ? 1 : 0);
  if (is_pivot && subject.similar() > 0) claim_bridges(subject, is_core);
  if (is_core) {
    Forest& cores = work_.clusters.cores();
    cores.add(vertex);
    store(progress.standing, Standing::core);
    for (const u32 place : subject.similars.slice(0, subject.similar_count)) {
      if (cores.contains(neighbour(subject, place))) cores.unite(vertex, neighbour(subject, place));
    }
  } else if (subject.possible() >= quorum) {
    work_.lacking[vertex] = quorum - subject.similar();
    store(progress.standing, Standing::waiting);
  } else {
    store(progress.standing, subject.possible() > 0 ? Standing::non_core : Standing::apart);
  }
  tell_neighbours(subject);
}

void Settler::claim_bridges(Case& subject, bool is_core) {
  const auto part_at = [&](u32 place) -> Part& {
    return work_.progress[neighbour(subject, place)].part;
  };
  const auto claimed = [&](u32 place) { return load(part_at(place)) != Part::none; };
  if (is_core) {
    // Edges to pivots and to their bridges are left to the reducer, which may not need them.
    u32* const candidates = subject.candidates.data();
    subject.screened = std::partition(candidates + subject.screened,
                                      candidates + subject.candidate_count, claimed) -
                       candidates;
    screen_until(subject, subject.candidate_count);
    Pending* const pending = subject.pending.data();
    subject.pending_count =
        std::remove_if(pending + subject.decided, pending + subject.pending_count,
                       [&](const Pending& edge) { return claimed(edge.place); }) -
        pending;
    while (subject.waiting() > 0) decide_next(subject);
  }
  for (const u32 place : subject.similars.slice(0, subject.similar_count)) {
    if (!claimed(place)) store(part_at(place), Part::bridge);
  }
}

void Settler::promote(Vertex vertex) {
  Forest& cores = work_.clusters.cores();
  cores.add(vertex);
  work_.progress[vertex].standing = Standing::core;
  const Workspace::Arcs inner = work_.inner_arcs(vertex);
  for (u64 arc = inner.begin; arc < inner.end; ++arc) {
    if (work_.edges[arc] == EdgeState::similar && cores.contains(work_.neighbour(arc)))
      cores.unite(vertex, work_.neighbour(arc));
  }
}

void Settler::tell(Vertex vertex, Vertex neighbour, EdgeState state) {
  store(work_.edges[work_.lists.arc_to(neighbour, work_.owners.first() + vertex)], state);
}

// Finding an edge's other end takes a search, so the vertex passes on whichever is less: what it
// learnt from lists, or all that may still be similar, after which it can close.
void Settler::tell_neighbours(const Case& subject) {
  const u32 alive = subject.candidate_count - subject.screened_out - subject.refuted;
  const auto pass_on = [&](u32 place) {
    const Vertex other = neighbour(subject, place);
    const EdgeState known = load(subject.states[place]);
    const Standing standing = load(work_.progress[other].standing);
    if (standing == Standing::unsettled ||
        (known == EdgeState::similar && standing != Standing::core))
      tell(subject.vertex, other, known);
  };
  if (alive > subject.decided + subject.screened_out / 2) {
    for (const Pending& edge : subject.pending.slice(0, subject.decided)) pass_on(edge.place);
    return;
  }
  for (u32 at = 0; at < subject.candidate_count && alive > 0; ++at) {
    if (load(subject.states[subject.candidates[at]]) != EdgeState::dissimilar)
      pass_on(subject.candidates[at]);
  }
  store(work_.gates[subject.vertex], 0, std::memory_order_release);
}

u32 Settler::decide_all(Vertex vertex, Workspace::Arcs arcs) {
  judge_.turn_to(vertex);
  u32 similar = 0;
  for (u64 arc = arcs.begin; arc < arcs.end; ++arc) {
    const bool is_similar = judge_.resume(work_.neighbour(arc), load(work_.edges[arc]));
    const EdgeState verdict = is_similar ? EdgeState::similar : EdgeState::dissimilar;
    store(work_.edges[arc], verdict);
    tell(vertex, work_.neighbour(arc), verdict);
    similar += is_similar ? 1 : 0;
  }
  return similar;
}

// An edge costs the shorter list's length if it is tested from the longer one's end, which also
// spares the other end the test. So the large vertices go first, from the largest down.
void settle_all(const Comm& comm, Workspace& work, Settlers& settlers, bool as_pivots) {
  const auto is_due = [&](Vertex vertex) {
    const Workspace::Progress& progress = work.progress[vertex];
    return as_pivots ? load(progress.part) == Part::none
                     : load(progress.standing) == Standing::unsettled;
  };
  comm.reporter().begin(as_pivots ? "mapping" : "settling bridges", work.lists.arcs());
  comm.team().run(work.large_runs.size() - 1, [&](size_t run, int thread) {
    u64 arcs = 0;
    for (size_t at = work.large_runs[run]; at < work.large_runs[run + 1]; ++at) {
      const Vertex vertex = work.large[at],
                   next = work.large[std::min(at + 1, work.large.size() - 1)];
      prefetch(&work.lists.offsets[work.large[std::min(at + 3, work.large.size() - 1)]]);
      if (is_due(next)) {
        settlers[thread].judge().fetch_list(next);
        prefetch(&work.edges[work.lists.offsets[next]]);
      }
      if (is_due(vertex)) settlers[thread].settle(vertex, as_pivots);
      arcs += work.lists.degree(vertex);
    }
    settlers[thread].flush();
    comm.reporter().advance(arcs);
  });
  work.lists.for_runs(comm.team(), [&](Vertex begin, Vertex end, int thread) {
    u64 arcs = 0;
    for (Vertex vertex = begin; vertex < end; ++vertex) {
      const u32 degree = work.lists.degree(vertex);
      if (work.is_large(degree)) continue;
      if (degree >= work.quorum && is_due(vertex)) settlers[thread].settle(vertex, as_pivots);
      arcs += degree;
    }
    settlers[thread].flush();
    comm.reporter().advance(arcs);
  });
}

}  // namespace shardscan
