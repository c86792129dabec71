#include "scan/settler.hpp"

namespace shardscan {
namespace {

constexpr size_t kPlacesAhead = 12;
constexpr size_t kScreeningsAhead = 6;

}  // namespace

// The degree filter, without branches: most edges end here, and which ones is unpredictable.
void Settler::gather_candidates() {
  const double size = work_.lists.degree(vertex_) + 1.0, ratio = work_.threshold.size_ratio();
  const auto whole = [](double value) {
    return static_cast<u64>(static_cast<std::int64_t>(value));
  };
  const u8 lowest = size_class(whole(size / ratio) + 1);
  const u8 range = size_class(whole(std::min(size * ratio, 0x1p40))) - lowest;

  const auto count = static_cast<u32>(inner_.end - inner_.begin);
  candidates_.resize(count + 1);
  u32* candidates = candidates_.data();
  const Vertex* targets = work_.lists.targets.data() + inner_.begin;
  const u8* gates = work_.gates.data();
  const Vertex first = work_.owners.first();
  EdgeState* states = work_.edges.data() + inner_.begin;
  u32 found = 0, similar = 0;
  for (u32 place = 0; place < count; ++place) {
    // The gate is read first: a neighbour writes to this arc before it closes.
    const u8 gate = load(gates[targets[place] - first], std::memory_order_acquire);
    const auto known = static_cast<u32>(load(states[place]));
    const u32 fresh = static_cast<u8>(gate - lowest) <= range
                          ? static_cast<u32>(EdgeState::candidate)
                          : static_cast<u32>(EdgeState::dissimilar);
    const u32 now = known | (fresh & -u32{known == 0});
    store(states[place], static_cast<EdgeState>(now));
    candidates[found] = place;
    found += now <= static_cast<u32>(EdgeState::open) ? 1 : 0;
    similar += now == static_cast<u32>(EdgeState::similar) ? 1 : 0;
  }
  candidates_.resize(found);
  similar_ = similar;
}

void Settler::screen_next() {
  const size_t at = screened_++;
  if (at + kPlacesAhead < candidates_.size()) {
    judge_.fetch_place(neighbour(candidates_[at + kPlacesAhead]));
  }
  if (at + kScreeningsAhead < candidates_.size()) {
    judge_.fetch_for_screening(neighbour(candidates_[at + kScreeningsAhead]));
  }
  const u32 place = candidates_[at];
  const Vertex other = neighbour(place);
  const Judge::Demand demand =
      load(state(place)) == EdgeState::open ? judge_.demand(other) : judge_.screen(other);
  if (Judge::is_verdict(demand)) {
    record(place, demand == Judge::kSimilar);
    screened_out_ += demand == Judge::kDissimilar ? 1 : 0;
    return;
  }
  store(state(place), EdgeState::open);
  pending_.push_back({place, demand});
  if (work_.signatures.in_use()) judge_.fetch_list(other);
}

void Settler::decide_next() {
  const auto [place, demand] = pending_[decided_++];
  const bool similar = judge_.decide(neighbour(place), demand);
  record(place, similar);
  refuted_ += similar ? 0 : 1;
}

void Settler::record(u32 place, bool similar) {
  store(state(place), similar ? EdgeState::similar : EdgeState::dissimilar);
  similar_ += similar ? 1 : 0;
}

void Settler::settle(Vertex vertex, bool as_pivot) {
  vertex_ = vertex;
  inner_ = work_.inner_arcs(vertex);
  gather_candidates();
  u64 open_cut_edges = 0;
  work_.for_cut_arcs(vertex, inner_, [&](u64 arc) {
    similar_ += is_similar(work_.edges[arc]) ? 1 : 0;
    open_cut_edges += work_.edges[arc] < EdgeState::similar ? 1 : 0;
  });
  pending_.clear();
  screened_ = decided_ = screened_out_ = refuted_ = 0;

  const u32 quorum = work_.quorum;
  const auto waiting = [&] { return pending_.size() - decided_; };
  const auto unscreened = [&] { return candidates_.size() - screened_; };
  const auto possible = [&] { return similar_ + waiting() + unscreened() + open_cut_edges; };
  if (possible() >= quorum && (similar_ < quorum || as_pivot)) {
    for (size_t at = 0; at < std::min(kPlacesAhead, candidates_.size()); ++at) {
      judge_.fetch_place(neighbour(candidates_[at]));
    }
    judge_.turn_to(vertex, as_pivot);
    for (size_t at = 0; at < std::min(kScreeningsAhead, candidates_.size()); ++at) {
      judge_.fetch_for_screening(neighbour(candidates_[at]));
    }
    // Lists are intersected only while enough edges have survived screening to make a core.
    while (similar_ < quorum && possible() >= quorum && waiting() + unscreened() > 0) {
      if (similar_ + waiting() >= quorum || unscreened() == 0) {
        decide_next();
      } else {
        screen_next();
      }
    }
    // The last few signatures are on their way, and are cheaper to test than to hand on.
    while (similar_ < quorum && work_.signatures.in_use() && unscreened() > 0) screen_next();
  }

  const bool is_core = similar_ >= quorum;
  if (as_pivot && similar_ > 0) claim_bridges(is_core);
  if (is_core) {
    promote(vertex, inner_);
  } else if (possible() >= quorum) {
    work_.lacking[vertex] = quorum - similar_;
    store(work_.standings[vertex], Standing::waiting);
  } else {
    store(work_.standings[vertex], possible() > 0 ? Standing::non_core : Standing::apart);
  }
  tell_neighbours();
}

void Settler::claim_bridges(bool is_core) {
  const auto unclaimed = [&](u32 place) {
    return load(work_.parts[neighbour(place)]) == Part::none;
  };
  if (is_core) {
    // Edges to pivots and to their bridges are left to the reducer, which may not need them.
    screened_ = std::partition(candidates_.begin() + screened_, candidates_.end(),
                               [&](u32 place) { return !unclaimed(place); }) -
                candidates_.begin();
    while (screened_ < candidates_.size()) {
      screen_next();
      if (pending_.size() > decided_ + kScreeningsAhead) decide_next();
    }
    while (decided_ < pending_.size()) decide_next();
  }
  for (const u32 place : candidates_) {
    if (load(state(place)) == EdgeState::similar && unclaimed(place)) {
      store(work_.parts[neighbour(place)], Part::bridge);
    }
  }
}

void Settler::promote(Vertex vertex, Workspace::Arcs inner) {
  Forest& cores = work_.clusters.cores();
  cores.add(vertex);
  store(work_.standings[vertex], Standing::core);
  for (u64 arc = inner.begin; arc < inner.end; ++arc) {
    if (load(work_.edges[arc]) == EdgeState::similar && cores.contains(work_.neighbour(arc))) {
      cores.unite(vertex, work_.neighbour(arc));
    }
  }
}

void Settler::tell(u64 arc, EdgeState state) {
  store(work_.edges[work_.lists.arc_to(work_.neighbour(arc), work_.owners.first() + vertex_)],
        state);
}

// Finding an edge's other end takes a search, so the vertex passes on whichever is less: what it
// learnt from lists, or all that may still be similar, after which it can close.
void Settler::tell_neighbours() {
  const size_t alive = candidates_.size() - screened_out_ - refuted_;
  const bool closes = alive <= decided_ + screened_out_ / 2;
  const auto pass_on = [&](u32 place) {
    const Vertex other = neighbour(place);
    const EdgeState known = load(state(place));
    if (known == EdgeState::similar || load(work_.standings[other]) == Standing::unsettled) {
      tell(inner_.begin + place, known);
    }
  };
  if (!closes) {
    for (const Pending& edge : pending_.slice(0, decided_)) pass_on(edge.place);
    return;
  }
  if (alive > 0) {
    for (const u32 place : candidates_) {
      if (load(state(place)) != EdgeState::dissimilar) pass_on(place);
    }
  }
  store(work_.gates[vertex_], 0, std::memory_order_release);
}

u32 Settler::decide_all(Vertex vertex, Workspace::Arcs arcs) {
  vertex_ = vertex;
  judge_.turn_to(vertex);
  u32 similar = 0;
  for (u64 arc = arcs.begin; arc < arcs.end; ++arc) {
    const bool is_similar = judge_.resume(work_.neighbour(arc), load(work_.edges[arc]));
    const EdgeState verdict = is_similar ? EdgeState::similar : EdgeState::dissimilar;
    store(work_.edges[arc], verdict);
    tell(arc, verdict);
    similar += is_similar ? 1 : 0;
  }
  return similar;
}

}  // namespace shardscan
