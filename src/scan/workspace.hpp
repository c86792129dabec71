#pragma once

#include <array>
#include <bit>

#include "scan/clusters.hpp"
#include "scan/scan.hpp"
#include "similarity/signature.hpp"
#include "similarity/weighted.hpp"

namespace shardscan {

/// What an edge's end knows of it. Threads write these without locks, so one may overwrite a
/// verdict with an earlier state. That only repeats work: no state is ever wrong, and none returns
/// to `untouched`.
enum class EdgeState : u8 {
  untouched,
  /// The ends' degrees allow it to be similar.
  candidate,
  /// It passed every filter; only the lists can tell.
  open,
  /// A cut edge that is still open, of which this end has the shorter list, or the other end has.
  to_send,
  awaited,
  similar,
  /// A similar cut edge whose (bridge, local cluster) pair has been shuffled.
  reported,
  /// Not similar, or known not to matter.
  dissimilar,
};

constexpr bool is_similar(EdgeState state) {
  return state == EdgeState::similar || state == EdgeState::reported;
}

enum class Standing : u8 {
  unsettled,
  /// Its cut edges will decide.
  waiting,
  core,
  non_core,
  /// A non-core none of whose edges can be similar.
  apart,
};

/// A vertex's part in the map phase.
enum class Part : u8 { none, pivot, bridge };

/// A neighbourhood's size in one byte: exact below 64, then in steps of an eighth. Never 0.
constexpr u8 size_class(u64 size) {
  if (size < 64) return static_cast<u8>(size);
  const u64 shift = std::bit_width(size) - 4;
  return static_cast<u8>(std::min<u64>(255, 32 + 8 * shift + (size >> shift)));
}

/// The signatures of a shard's lists.
struct Signatures {
  /// All that a test needs of a vertex, within one cache line.
  struct Card {
    u64 degree : 28;
    /// In steps of kSignatureStep words: the width's logarithm, and where the signature begins.
    u64 doublings : 5;
    u64 start : 31;

    [[nodiscard]] size_t words() const { return kSignatureStep << doublings; }
  };
  static constexpr u64 kMostDegree = (1 << 28) - 1, kMostSteps = (u64{1} << 31) - 1;

  [[nodiscard]] bool in_use() const { return used; }
  [[nodiscard]] Signature of(Card card) const {
    return {&words[card.start * kSignatureStep], card.words()};
  }

  bool used = false;
  Array<Card> cards;
  Array<u64> words;
};

/// What the map and reduce stages share on one rank. Arrays are by local index, or by arc.
struct Workspace {
  /// Collective: the ranks agree on their tactics.
  Workspace(Comm& comm, const Shard& shard, const Query& query, const Tuning& tuning,
            Clusters& clusters_to_fill);

  struct Arcs {
    u64 begin, end;
  };
  /// The arcs of a vertex that stay on the rank. Its cut arcs lie before and after them.
  [[nodiscard]] Arcs inner_arcs(Vertex vertex) const {
    const u64 begin = lists.offsets[vertex];
    const List list = lists.neighbours(vertex);
    if (whole_graph) return {begin, begin + list.size()};
    const Vertex end = owners.first() + owners.count();
    return {begin + (owners.first() == 0 ? 0 : lower_bound_index(list, owners.first())),
            begin + (end == owners.total() ? list.size() : lower_bound_index(list, end))};
  }
  /// Calls visit(arc) for the vertex's other arcs.
  template <class Visit>
  void for_cut_arcs(Vertex vertex, Arcs inner, const Visit& visit) const {
    for (u64 arc = lists.offsets[vertex]; arc < inner.begin; ++arc) visit(arc);
    for (u64 arc = inner.end; arc < lists.offsets[vertex + 1]; ++arc) visit(arc);
  }
  /// The local index of an inner arc's target.
  [[nodiscard]] Vertex neighbour(u64 arc) const { return lists.targets[arc] - owners.first(); }
  [[nodiscard]] double relative_weight(u64 arc) const {
    return threshold.measure() == Measure::extended ? lists.weights[arc] / heaviest_weight : 1;
  }

  /// The gates that pass a vertex's degree filter are `lowest` and the `range` above it.
  struct GateRange {
    u8 lowest, range;
  };
  [[nodiscard]] GateRange gate_range(u32 degree) const {
    return degree < kTabledDegrees ? gate_ranges[degree] : compute_gate_range(degree);
  }
  [[nodiscard]] bool is_large(u32 degree) const { return degree >= std::max<u32>(64, quorum); }

  const Partition& owners;
  const Adjacency& lists;
  const bool whole_graph;
  const Threshold threshold;
  /// The similar edges that make a core.
  const u32 quorum;
  const Kernels& kernels;
  const bool lazy;
  double heaviest_weight = 1;
  Clusters& clusters;

  Array<EdgeState> edges;
  struct Progress {
    Standing standing;
    Part part;
  };
  Array<Progress> progress;
  /// A vertex's size class, or 0 once it is closed: it has then written to the far end of each of
  /// its inner edges that may be similar, so an edge to it that is still untouched is not.
  Array<u8> gates;
  /// For a waiting vertex, the similar edges that it lacks; otherwise 0. Empty on one rank.
  Array<u32> lacking;

  Signatures signatures;
  /// For similarity sharing: pack(a pivot that the vertex is similar to, the members they share),
  /// or 0. Empty if sharing is not in use.
  Array<u64> anchors;
  /// For weighted cosine only.
  Array<WeightSummary> weight_summaries;

  /// The large vertices by falling size, and where runs of about equal work begin among them.
  Array<Vertex> large;
  Array<size_t> large_runs;

  /// What the threshold demands of pairs of small degrees, as Judge::Demand in a signed byte.
  static constexpr u32 kTabledDegrees = 96;
  std::array<std::array<std::int8_t, kTabledDegrees>, kTabledDegrees> demands{};
  std::array<GateRange, kTabledDegrees> gate_ranges{};

 private:
  [[nodiscard]] GateRange compute_gate_range(u32 degree) const;
  void fill_tables();
  void order_large_vertices(const Team& team);
};

Array<WeightSummary> summarise_weights(const Team& team, const Adjacency& lists);

}  // namespace shardscan
