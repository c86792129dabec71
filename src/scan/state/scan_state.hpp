#pragma once

#include <array>

#include "scan/scan.hpp"
#include "scan/state/arc_set.hpp"
#include "scan/state/core_status.hpp"
#include "similarity/weighted.hpp"

namespace shardscan {

/// How many members two lists must share, beside their edge's own ends, or a verdict.
using Demand = u32;
inline constexpr Demand kSimilar = 0;
inline constexpr Demand kDissimilar = ~u32{0};
constexpr bool is_verdict(Demand demand) { return demand + 1 <= 1; }

/// The vertex whose edges are being looked at, which may be on another rank.
struct Subject {
  Vertex position = kNoVertex;
  u32 degree = 0;
};

/// What the map and reduce stages share on one rank. Arrays are by local index, or by arc.
///
/// An edge is kept at one of its two arcs, the one from its larger end, so it is decided once, and
/// the list that is prepared for many comparisons is the longer one. A cut edge is evaluated at its
/// other end, so a hub's work is spread over the ranks of its neighbours.
struct ScanState {
  /// Collective. The sets of edges are left empty, for the degree filter to fill.
  ScanState(Comm& comm, const Shard& shard, const Query& query, const Tuning& tuning);

  struct EdgeSets {
    /// Not decided yet, and not known to be of no consequence.
    ArcSet open;
    /// Found similar, and not yet used to grow a cluster.
    ArcSet similar;
  };

  [[nodiscard]] size_t words() const { return divide_up(lists.arcs(), kWordArcs); }
  /// An item of an exchange is this many words of a set.
  static constexpr size_t kItemWords = 16;
  [[nodiscard]] size_t items() const { return divide_up(words(), kItemWords); }
  [[nodiscard]] Subject subject(Vertex vertex) const {
    return {owners.first() + vertex, lists.degree(vertex)};
  }

  /// What the degrees alone say of an edge to a vertex of this rank. Not for weighted cosine.
  [[nodiscard]] Demand demand(Subject subject, Vertex other, u32 other_degree) const {
    if (std::max(subject.degree, other_degree) < tabled_degrees_)
      return static_cast<Demand>(demands_[subject.degree][other_degree]);
    return demand_of(subject.degree, other_degree, relative_weight(subject, other));
  }
  [[nodiscard]] double relative_weight(Subject subject, Vertex other) const {
    if (threshold.measure() != Measure::extended) [[likely]]
      return 1;
    return lists.weights[lists.arc_to(other, subject.position)] / heaviest_weight_;
  }

  /// Takes the verdict on an open inner edge, from the thread that is working on its word.
  void record_inner(const Arc& arc, bool similar) {
    inner.open.remove(arc.index);
    inner.similar.add_if(similar, arc.index);
    status.count(arc.source, similar);
    status.count(arc.target, similar);
  }

  const Partition& owners;
  const Adjacency& lists;
  const Threshold threshold;
  /// The similar edges that make a core.
  const u32 quorum;
  const Kernels& kernels;
  const bool lazy;

  /// By word of a set.
  Array<WordSources> sources;
  /// The edges within the rank, and those to other ranks.
  EdgeSets inner, cut;
  /// The arcs whose ends are more than `window` apart, and so unlikely to be in one community or in
  /// the cache together. It is only kept while pruning.
  ArcSet distant;
  const u32 window;
  u64 cut_arcs = 0;
  /// Whether any rank has a cut edge at all.
  bool any_cut = false;
  CoreStatus status;

  /// Whether lists and signatures are coded for the wire. Among few ranks so little is sent that it
  /// hides behind the work.
  const bool compresses;

  /// For similarity sharing: pack(a pivot that the vertex is similar to, the members they share),
  /// or 0. Empty if sharing is not in use.
  Array<u64> anchors;
  /// For weighted cosine only.
  Array<WeightSummary> weight_summaries;

 private:
  static constexpr u32 kMostTabledDegrees = 96;

  [[nodiscard]] Demand demand_of(u32 degree, u32 other_degree, double weight) const {
    const u64 needed = threshold.needed({degree + u64{1}, other_degree + u64{1}, weight});
    if (needed > std::min(degree, other_degree) + u64{1}) return kDissimilar;
    return needed <= 2 ? kSimilar : static_cast<Demand>(needed - 2);
  }

  double heaviest_weight_ = 1;
  /// The demands between small degrees, in signed bytes.
  u32 tabled_degrees_;
  std::array<std::array<std::int8_t, kMostTabledDegrees>, kMostTabledDegrees> demands_{};
};

}  // namespace shardscan
