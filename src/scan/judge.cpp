#include "scan/judge.hpp"

#include <algorithm>

namespace shardscan {
namespace {

/// Shorter lists are intersected in less time than sharing takes to look up.
constexpr u32 kLeastSharedDegree = 8;
/// Searching a list for one member costs about as much as probing this many of its members.
constexpr u64 kSearchCost = 16;

/// The members of `list` that are not in `other`, leaving out `except`.
void difference(List list, List other, Vertex except, Array<Vertex>& result) {
  result.resize(list.size());
  Vertex* end =
      std::set_difference(list.begin(), list.end(), other.begin(), other.end(), result.data());
  result.resize(std::remove(result.data(), end, except) - result.data());
}

}  // namespace

void Judge::turn_to(Vertex vertex, bool as_pivot) {
  const List list = work_.lists.neighbours(vertex);
  const Signatures& signatures = work_.signatures;
  position_ = work_.owners.first() + vertex;
  degree_ = static_cast<u32>(list.size());
  focus_.set(list, degree_,
             signatures.in_use() ? signatures.of(signatures.cards[vertex]) : Signature());
  const bool shares = !work_.anchors.empty() && degree_ >= kLeastSharedDegree;
  is_pivot_ = shares && as_pivot;
  anchor_ = shares ? load(work_.anchors[vertex]) : 0;
  differences_known_ = false;
  plain_ = !is_pivot_ && anchor_ == 0;
  if (!work_.weight_summaries.empty()) {
    weighted_ = {list, work_.lists.weights.data() + work_.lists.offsets[vertex],
                 work_.weight_summaries[vertex]};
    plain_ = false;
  }
}

void Judge::turn_to_visitor(Vertex position, u32 degree, Signature signature, List list,
                            const double* weights) {
  position_ = position;
  degree_ = degree;
  focus_.set(list, degree, signature);
  is_pivot_ = false;
  anchor_ = 0;
  plain_ = weights == nullptr;
  if (!plain_) weighted_ = {list, weights, summarise({weights, list.size()})};
}

// The hottest loop of all. Its stages are separate loops of a few instructions each, so that many
// cache misses fit into the processor's window at once.
void Judge::screen_all(const Vertex* targets, std::span<const u32> places, size_t known,
                       Demand* demands) {
  const Vertex first = work_.owners.first();
  const auto other_at = [=](size_t at) { return targets[places.data()[at]] - first; };
  if (anchor_ != 0 || uses_weights(work_.threshold.measure())) {
    for (size_t at = 0; at < places.size(); ++at) demands[at] = screen(other_at(at));
    return;
  }
  const auto demand_of = [threshold = work_.threshold, degree = degree_,
                          &table = work_.demands](u32 other) {
    if (std::max(degree, other) < Workspace::kTabledDegrees)
      return static_cast<Demand>(table[degree][other]);
    return demand_for(threshold.needed({degree + u64{1}, other + u64{1}}), std::min(degree, other));
  };
  const Signatures& signatures = work_.signatures;
  for (size_t at = places.size(); at < known; ++at) fetch_place(other_at(at));
  if (!signatures.in_use()) {
    const u64* offsets = work_.lists.offsets.data();
    for (size_t at = 0; at < places.size(); ++at)
      demands[at] = demand_of(offsets[other_at(at) + 1] - offsets[other_at(at)]);
    return;
  }
  std::array<Signatures::Card, kMostScreened> cards;
  for (size_t at = 0; at < places.size(); ++at) {
    cards[at] = signatures.cards[other_at(at)];
    prefetch(signatures.of(cards[at]).data());
  }
  for (size_t at = 0; at < places.size(); ++at) demands[at] = demand_of(cards[at].degree);
  u64 tests = 0;
  for (size_t at = 0; at < places.size(); ++at) {
    const Signature later = signatures.of(cards[std::min(at + 3, places.size() - 1)]);
    if (later.size() > 8) {
      prefetch(&later[8]);
      prefetch(&later[std::min<size_t>(later.size() - 1, 16)]);
      prefetch(&later[std::min<size_t>(later.size() - 1, 24)]);
    }
    if (is_verdict(demands[at])) continue;
    demands[at] |=
        -Demand{focus_.rules_out(signatures.of(cards[at]), cards[at].degree, demands[at])};
    ++tests;
  }
  signature_tests_ += tests;
}

Judge::Demand Judge::weighted_demand(Vertex other) const {
  const Threshold& threshold = work_.threshold;
  if (threshold.measure() == Measure::weighted_cosine) {
    constexpr Demand kUndecided = 1;
    return too_unlike(weighted_.summary, work_.weight_summaries[other], threshold.epsilon())
               ? kDissimilar
               : kUndecided;
  }
  const u32 other_degree = work_.lists.degree(other);
  const double weight = work_.relative_weight(work_.lists.arc_to(other, position_));
  return demand_for(threshold.needed({degree_ + u64{1}, other_degree + u64{1}, weight}),
                    std::min(degree_, other_degree));
}

// Two bridges of one pivot p each fill a known part of N[p]. So they share at least what cannot fit
// into N[p] apart, and at most the smaller of those parts and the smaller of the remainders.
Judge::Demand Judge::bound_by_pivot(Vertex other, Demand wanted) {
  const u64 other_anchor = load(work_.anchors[other]);
  if (other_anchor == 0 || high_half(other_anchor) != high_half(anchor_)) return wanted;
  const u64 own_part = low_half(anchor_), other_part = low_half(other_anchor);
  const u64 pivot_size = work_.lists.degree(high_half(anchor_)) + u64{1};
  const u64 needed = wanted + u64{2};
  const u64 most = std::min(own_part, other_part) +
                   std::min(degree_ + 1 - own_part, work_.lists.degree(other) + 1 - other_part);
  if (own_part + other_part < pivot_size + needed && most >= needed) return wanted;
  ++shared_;
  return most < needed ? kDissimilar : kSimilar;
}

// SCAN++'s Lemma 5: the subject's count with a vertex is its pivot's count with it, corrected by
// the few members in which the subject's list and the pivot's differ.
std::optional<u32> Judge::derive_from_pivot(Vertex other) {
  const u64 other_anchor = load(work_.anchors[other]);
  const Vertex pivot = high_half(anchor_);
  if (other_anchor == 0 || high_half(other_anchor) != pivot) return std::nullopt;
  const List pivot_list = work_.lists.neighbours(pivot), other_list = work_.lists.neighbours(other);
  const u64 differing = degree_ + pivot_list.size() + 2 - 2 * u64{low_half(anchor_)};
  if (differing * kSearchCost > other_list.size()) return std::nullopt;
  if (!std::exchange(differences_known_, true)) {
    const List list = work_.lists.neighbours(position_ - work_.owners.first());
    difference(list, pivot_list, work_.owners.first() + pivot, gained_);
    difference(pivot_list, list, position_, lost_);
  }
  ++shared_;
  return low_half(other_anchor) - gallop(lost_, other_list, {}) + gallop(gained_, other_list, {});
}

bool Judge::decide_by_weight(Vertex other) {
  const Adjacency& lists = work_.lists;
  const WeightedList other_list{lists.neighbours(other), &lists.weights[lists.offsets[other]],
                                work_.weight_summaries[other]};
  const double weight = lists.weights[lists.arc_to(other, position_)];
  const Level epsilon = work_.threshold.epsilon();
  ++intersections_;
  return weighted_cosine(weighted_, other_list, weight, epsilon) >= epsilon;
}

bool Judge::decide_specially(Vertex other, Demand wanted) {
  if (work_.threshold.measure() == Measure::weighted_cosine) return decide_by_weight(other);
  if (anchor_ != 0) {
    if (const auto common = derive_from_pivot(other)) return *common >= wanted + 2;
  }
  const bool anchors_it = is_pivot_ && load(work_.anchors[other]) == 0;
  ++intersections_;
  const u32 count =
      focus_.count(work_.lists.neighbours(other), {wanted, anchors_it ? ~u32{0} : wanted});
  if (count < wanted) return false;
  if (anchors_it) store(work_.anchors[other], pack(position_ - work_.owners.first(), count + 2));
  return true;
}

}  // namespace shardscan
