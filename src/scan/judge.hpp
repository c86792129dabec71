#pragma once

#include "base/prefetch.hpp"
#include "scan/workspace.hpp"
#include "similarity/focus.hpp"

namespace shardscan {

/// Decides the edges between one vertex, the subject, and its neighbours on this rank. The subject
/// is this rank's or a visitor from another. One judge serves one thread.
class Judge {
 public:
  /// How many members the two lists must share, beside the edge's own ends, or a verdict.
  using Demand = u32;
  static constexpr Demand kSimilar = 0;
  static constexpr Demand kDissimilar = ~u32{0};
  static constexpr bool is_verdict(Demand demand) { return demand + 1 <= 1; }

  explicit Judge(Workspace& work) : work_(work), focus_(work.kernels, work.owners.total()) {}

  /// With sharing, a pivot's counts are finished and kept for its bridges.
  void turn_to(Vertex vertex, bool as_pivot = false);
  /// A visitor brings its signature, or its list and any weights.
  void turn_to_visitor(Vertex position, u32 degree, Signature signature, List list,
                       const double* weights);

  /// From what closed neighbourhoods must share, and the shorter list's length.
  static Demand demand_for(u64 needed, u32 shorter) {
    if (needed > shorter + u64{1}) return kDissimilar;
    return needed <= 2 ? kSimilar : static_cast<Demand>(needed - 2);
  }

  /// What the degrees alone say of the edge to `other`.
  [[nodiscard]] Demand demand(Vertex other) const {
    return demand(other, work_.lists.degree(other));
  }

  /// What the degrees, a shared pivot and, unless they have already been passed, the signatures
  /// say: all that needs no list.
  Demand screen(Vertex other, bool with_signatures = true) {
    const Signatures& signatures = work_.signatures;
    if (!signatures.in_use()) return share(other, demand(other));
    const Signatures::Card card = signatures.cards[other];
    const Demand wanted = share(other, demand(other, card.degree));
    if (is_verdict(wanted) || !with_signatures) return wanted;
    ++signature_tests_;
    return wanted | -Demand{focus_.rules_out(signatures.of(card), card.degree, wanted)};
  }

  static constexpr size_t kMostScreened = 32;
  /// As screen, for at most that many neighbours at targets[places[i]], prefetching as far as
  /// places[known - 1].
  void screen_all(const Vertex* targets, std::span<const u32> places, size_t known,
                  Demand* demands);

  /// Whether the edge is similar.
  bool decide(Vertex other, Demand wanted) {
    if (is_verdict(wanted)) return wanted == kSimilar;
    if (!plain_) return decide_specially(other, wanted);
    ++intersections_;
    return focus_.count(work_.lists.neighbours(other), {wanted, wanted}) >= wanted;
  }

  /// Whether the edge is similar, given what its arc from the subject already says.
  bool resume(Vertex other, EdgeState state) {
    if (state >= EdgeState::similar) return is_similar(state);
    return decide(other, screen(other, state != EdgeState::open));
  }

  // Prefetches, each of which needs the one before it to have arrived.
  void fetch_place(Vertex other) const {
    if (work_.signatures.in_use()) {
      prefetch(&work_.signatures.cards[other]);
    } else {
      prefetch(&work_.lists.offsets[other]);
    }
  }
  void fetch_signature(Vertex other) const {
    const Signature signature = work_.signatures.of(work_.signatures.cards[other]);
    prefetch(signature.data());
    if (signature.size() <= 8) return;
    for (size_t word = 8; word < std::min<size_t>(signature.size(), 32); word += 8)
      prefetch(&signature[word]);
  }
  void fetch_list(Vertex other) const {
    const List list = work_.lists.neighbours(other);
    prefetch(list.data());
    prefetch(list.data() + std::min<size_t>(list.size() - 1, 16));
    if (list.size() <= 32) return;
    prefetch(list.data() + 32);
    prefetch(list.data() + std::min<size_t>(list.size() - 1, 48));
  }

  void add_effort_to(Effort& effort) const {
    effort.intersections += intersections_;
    effort.signature_tests += signature_tests_;
    effort.shared += shared_;
  }

 private:
  [[nodiscard]] Demand demand(Vertex other, u32 other_degree) const {
    if (uses_weights(work_.threshold.measure())) [[unlikely]]
      return weighted_demand(other);
    if (std::max(degree_, other_degree) < Workspace::kTabledDegrees)
      return static_cast<Demand>(work_.demands[degree_][other_degree]);
    return demand_for(work_.threshold.needed({degree_ + u64{1}, other_degree + u64{1}}),
                      std::min(degree_, other_degree));
  }
  [[nodiscard]] Demand weighted_demand(Vertex other) const;

  Demand share(Vertex other, Demand wanted) {
    return anchor_ == 0 || is_verdict(wanted) ? wanted : bound_by_pivot(other, wanted);
  }
  Demand bound_by_pivot(Vertex other, Demand wanted);
  bool decide_specially(Vertex other, Demand wanted);
  bool decide_by_weight(Vertex other);
  std::optional<u32> derive_from_pivot(Vertex other);

  Workspace& work_;
  Focus focus_;
  Vertex position_ = kNoVertex;
  u32 degree_ = 0;
  WeightedList weighted_{};
  /// Whether an edge is decided by one count and nothing more.
  bool plain_ = true;

  bool is_pivot_ = false;
  u64 anchor_ = 0;
  /// The subject's neighbours that its pivot lacks, and the reverse.
  Array<Vertex> gained_, lost_;
  bool differences_known_ = false;

  u64 intersections_ = 0, signature_tests_ = 0, shared_ = 0;
};

}  // namespace shardscan
