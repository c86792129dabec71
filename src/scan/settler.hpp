#pragma once

#include <array>

#include "scan/judge.hpp"

namespace shardscan {

/// Finds out whether vertices are cores with as few list intersections as it can. One settler
/// serves one thread.
///
/// Settling a vertex is a chain of dependent cache misses: its neighbours' gates, their places,
/// their signatures, their lists. So several vertices are in hand at once, each a step further on,
/// and every step prefetches for the next.
class Settler {
 public:
  explicit Settler(Workspace& work) : work_(work), judge_(work) {}

  Judge& judge() { return judge_; }

  /// Sets the standing of a vertex that has enough edges to be a core, by the time of the next
  /// `flush`. It stops at a quorum of similar edges, or once too few are left. A vertex that is
  /// still nobody's bridge becomes a pivot if `may_be_pivot`: it makes its similar neighbours
  /// bridges, and if it is a core goes on through all those that are nobody's yet.
  void settle(Vertex vertex, bool may_be_pivot);
  void flush();

  /// Makes the vertex a core, in one cluster with the cores that it is known to be similar to.
  void promote(Vertex vertex);

  /// Decides some inner arcs of a vertex, and tells both ends. Returns how many are similar.
  u32 decide_all(Vertex vertex, Workspace::Arcs arcs);

 private:
  struct Pending {
    u32 place;
    Judge::Demand demand;
  };

  /// A vertex in hand. A place counts from its first inner arc.
  struct Case {
    Vertex vertex = kNoVertex;
    bool may_be_pivot = false;
    Workspace::Arcs inner{};
    const Vertex* targets = nullptr;
    EdgeState* states = nullptr;
    /// The places that passed the degree filter; of those, the ones that screening left open; and
    /// the ones known to be similar. Each has room for all places.
    Array<u32> candidates;
    Array<Pending> pending;
    Array<u32> similars;
    u32 candidate_count = 0, pending_count = 0, similar_count = 0;
    /// How many candidates have been screened, and pending ones decided.
    u32 screened = 0, decided = 0;
    /// How many candidates are screened ahead of the last step.
    u32 wave = 0;
    u32 screened_out = 0, refuted = 0;
    u32 similar_cut_edges = 0, open_cut_edges = 0;

    [[nodiscard]] u32 similar() const { return similar_count + similar_cut_edges; }
    [[nodiscard]] u32 waiting() const { return pending_count - decided; }
    [[nodiscard]] u32 unscreened() const { return candidate_count - screened; }
    [[nodiscard]] u32 possible() const {
      return similar() + waiting() + unscreened() + open_cut_edges;
    }
  };

  void advance();
  // The steps, in order.
  void fetch_gates(Case& subject);
  void filter_by_degree(Case& subject);
  void fetch_signatures(const Case& subject) const;
  void screen_first_wave(Case& subject);
  void fetch_lists(const Case& subject) const;
  void finish(Case& subject);

  void screen_until(Case& subject, u32 end);
  void decide_next(Case& subject);
  void claim_bridges(Case& subject, bool is_core);
  void tell_neighbours(const Case& subject);
  void tell(Vertex vertex, Vertex neighbour, EdgeState state);
  [[nodiscard]] Vertex neighbour(const Case& subject, u32 place) const {
    return subject.targets[place] - work_.owners.first();
  }

  Workspace& work_;
  Judge judge_;
  std::array<Case, 8> cases_;
  size_t newest_ = 0;
  /// Of the last few vertices, a bit for each that was a core.
  u32 recent_cores_ = 0;
};

using Settlers = PerThread<Settler>;

/// Settles, on all threads, the unsettled vertices that are nobody's bridge, or else all the rest.
void settle_all(const Comm& comm, Workspace& work, Settlers& settlers, bool as_pivots);

}  // namespace shardscan
