#include "scan/evaluate/edge_evaluator.hpp"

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

void EdgeEvaluator::turn_to(Vertex vertex, bool as_pivot) {
  const List list = state_.lists.neighbours(vertex);
  // A long list's edges fill many batches, and it stays prepared through them all.
  if (subject_.position != state_.owners.first() + vertex) intersector_.set(list);
  subject_ = state_.subject(vertex);
  const bool shares = !state_.anchors.empty() && subject_.degree >= kLeastSharedDegree;
  is_pivot_ = shares && as_pivot;
  anchor_ = shares ? load(state_.anchors[vertex]) : 0;
  differences_known_ = false;
  plain_ = !is_pivot_ && anchor_ == 0;
  if (state_.threshold.measure() == Measure::weighted_cosine) {
    weighted_ = {list, state_.lists.weights.data() + state_.lists.offsets[vertex],
                 state_.weight_summaries[vertex]};
    plain_ = false;
  }
}

void EdgeEvaluator::turn_to(const CutQuery& query) {
  if (query.source.position == subject_.position && query.payload.data() == payload_) return;
  subject_ = query.source;
  payload_ = query.payload.data();
  is_pivot_ = false;
  anchor_ = 0;
  plain_ = state_.threshold.measure() != Measure::weighted_cosine;
  const List list = list_coder_.list_in(query);
  intersector_.set(list);
  if (plain_) return;
  const std::span<const double> weights = list_coder_.weights_in(query);
  weighted_ = {list, weights.data(), summarise(weights)};
}

// Two bridges of one pivot p each fill a known part of N[p]. So they share at least what cannot fit
// into N[p] apart, and at most the smaller of those parts and the smaller of the remainders.
Demand EdgeEvaluator::bound_by_pivot(Vertex other, Demand wanted) {
  const u64 other_anchor = load(state_.anchors[other]);
  if (other_anchor == 0 || high_half(other_anchor) != high_half(anchor_)) return wanted;
  const u64 own_part = low_half(anchor_), other_part = low_half(other_anchor);
  const u64 pivot_size = state_.lists.degree(high_half(anchor_)) + u64{1};
  const u64 needed = wanted + u64{2};
  const u64 most =
      std::min(own_part, other_part) +
      std::min(subject_.degree + 1 - own_part, state_.lists.degree(other) + 1 - other_part);
  if (own_part + other_part < pivot_size + needed && most >= needed) return wanted;
  ++shared_;
  return most < needed ? kDissimilar : kSimilar;
}

// SCAN++'s Lemma 5: the subject's count with a vertex is its pivot's count with it, corrected by
// the few members in which the subject's list and the pivot's differ.
std::optional<u32> EdgeEvaluator::derive_from_pivot(Vertex other) {
  const u64 other_anchor = load(state_.anchors[other]);
  const Vertex pivot = high_half(anchor_);
  if (other_anchor == 0 || high_half(other_anchor) != pivot) return std::nullopt;
  const List pivot_list = state_.lists.neighbours(pivot),
             other_list = state_.lists.neighbours(other);
  const u64 differing = subject_.degree + pivot_list.size() + 2 - 2 * u64{low_half(anchor_)};
  if (differing * kSearchCost > other_list.size()) return std::nullopt;
  if (!std::exchange(differences_known_, true)) {
    const List list = state_.lists.neighbours(subject_.position - state_.owners.first());
    difference(list, pivot_list, state_.owners.first() + pivot, gained_);
    difference(pivot_list, list, subject_.position, lost_);
  }
  ++shared_;
  return low_half(other_anchor) - gallop(lost_, other_list, {}) + gallop(gained_, other_list, {});
}

bool EdgeEvaluator::decide_by_weight(Vertex other) {
  const Level epsilon = state_.threshold.epsilon();
  if (too_unlike(weighted_.summary, state_.weight_summaries[other], epsilon)) return false;
  const Adjacency& lists = state_.lists;
  const WeightedList other_list{lists.neighbours(other), &lists.weights[lists.offsets[other]],
                                state_.weight_summaries[other]};
  const double weight = lists.weights[lists.arc_to(other, subject_.position)];
  ++intersections_;
  return weighted_cosine(weighted_, other_list, weight, epsilon) >= epsilon;
}

bool EdgeEvaluator::decide_specially(Vertex other) {
  if (state_.threshold.measure() == Measure::weighted_cosine) return decide_by_weight(other);
  Demand wanted = state_.demand(subject_, other, state_.lists.degree(other));
  if (anchor_ != 0 && !is_verdict(wanted)) wanted = bound_by_pivot(other, wanted);
  if (is_verdict(wanted)) return wanted == kSimilar;
  if (anchor_ != 0) {
    if (const auto common = derive_from_pivot(other)) return *common >= wanted + 2;
  }
  const bool anchors_it = is_pivot_ && load(state_.anchors[other]) == 0;
  ++intersections_;
  const u32 count =
      intersector_.count(state_.lists.neighbours(other), {wanted, anchors_it ? ~u32{0} : wanted});
  if (count < wanted) return false;
  if (anchors_it)
    store(state_.anchors[other], pack(subject_.position - state_.owners.first(), count + 2));
  return true;
}

}  // namespace shardscan
