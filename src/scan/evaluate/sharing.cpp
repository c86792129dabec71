#include "scan/evaluate/sharing.hpp"

#include <algorithm>

namespace shardscan {
namespace {

/// Searching a list for one member costs about as much as probing this many of its members.
constexpr u64 kSearchCost = 16;

/// The members of `list` that are not in `other`, leaving out `except`.
void difference(List list, List other, Position except, Array<Vertex>& result) {
  result.resize(list.size());
  Vertex* end =
      std::set_difference(list.begin(), list.end(), other.begin(), other.end(), result.data());
  result.resize(std::remove(result.data(), end, Vertex{except}) - result.data());
}

}  // namespace

std::optional<bool> SimilaritySharing::reaches(Local source, Local target, u64 needed) {
  const Anchor own = load(anchors_[source]), other = load(anchors_[target]);
  if (own.common == 0 || other.common == 0 || own.pivot != other.pivot) return std::nullopt;
  const Adjacency& lists = edges_.lists;
  const List list = lists.neighbours(source), other_list = lists.neighbours(target),
             pivot_list = lists.neighbours(own.pivot);

  // Each fills a known part of the pivot's neighbourhood. So they share at least what cannot fit
  // into it apart, and at most the smaller of those parts and the smaller of the remainders.
  if (u64{own.common} + other.common >= pivot_list.size() + 1 + needed) return true;
  if (std::min(own.common, other.common) +
          std::min(list.size() + 1 - own.common, other_list.size() + 1 - other.common) <
      needed)
    return false;

  // The paper's Lemma 5: the source's count is its pivot's, corrected by the few members in which
  // their lists differ.
  const u64 differing = list.size() + pivot_list.size() + 2 - 2 * u64{own.common};
  if (differing * kSearchCost > other_list.size()) return std::nullopt;
  if (either(std::exchange(source_, source) != source,
             std::exchange(pivot_, own.pivot) != own.pivot)) {
    difference(list, pivot_list, edges_.owners.position_of(own.pivot), gained_);
    difference(pivot_list, list, edges_.owners.position_of(source), lost_);
  }
  return other.common - gallop(lost_, other_list, {}) + gallop(gained_, other_list, {}) >= needed;
}

}  // namespace shardscan
