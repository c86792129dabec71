#include "scan/reduce/sharing.hpp"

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

SimilaritySharing::SimilaritySharing(const Team& team, const Evaluator& evaluator,
                                     const InnerPairs& pairs)
    : edges_(evaluator.edges()),
      demand_(evaluator.demand()),
      pivots_(pairs.first_pivots),
      common_(pivots_.size()),
      differences_(team) {
  const Adjacency& lists = edges_.lists;
  lists.for_vertices(team, [&](Vertex bridge, int) {
    if (pivots_[bridge] == bridge) return;
    common_[bridge] =
        2 + edges_.kernels.merge(lists.neighbours(bridge), lists.neighbours(pivots_[bridge]), {});
  });
}

void SimilaritySharing::take_out_decided(EdgeBatch& batch, int thread,
                                         FunctionRef<void(size_t, bool)> record) {
  BatchColumn<bool> is_left;
  const size_t size = batch.size;
  for (size_t at = 0; at < size; ++at) {
    const std::optional<bool> verdict = decide(batch[at], differences_[thread]);
    is_left[at] = !verdict;
    if (verdict) record(at, *verdict);
  }
  edges_.kernels.select_edges(batch, is_left.data(), batch, 0);
  fetch_add(decided_, size - batch.size);
}

std::optional<bool> SimilaritySharing::decide(const KeptEdge& edge, Difference& last) const {
  const Local pivot = pivots_[edge.source];
  const u64 own = common_[edge.source], other = common_[edge.target];
  if (own == 0 || other == 0 || pivots_[edge.target] != pivot) return std::nullopt;
  const Adjacency& lists = edges_.lists;
  const List list = lists.neighbours(edge.source), other_list = lists.neighbours(edge.target),
             pivot_list = lists.neighbours(pivot);
  const u64 needed = demand_(edge.arc, list.size(), other_list.size()) + u64{2};

  // Each fills a known part of the pivot's neighbourhood. So they share at least what cannot fit
  // into it apart, and at most the smaller of those parts and the smaller of the remainders.
  if (own + other >= pivot_list.size() + 1 + needed) return true;
  if (std::min(own, other) + std::min(list.size() + 1 - own, other_list.size() + 1 - other) <
      needed)
    return false;

  // The paper's Lemma 5: the source's count is its pivot's, corrected by the few members in which
  // their lists differ.
  const u64 differing = list.size() + pivot_list.size() + 2 - 2 * own;
  if (differing * kSearchCost > other_list.size()) return std::nullopt;
  if (std::exchange(last.bridge, edge.source) != edge.source) {
    difference(list, pivot_list, edges_.owners.position_of(pivot), last.gained);
    difference(pivot_list, list, edges_.owners.position_of(edge.source), last.lost);
  }
  return other - gallop(last.lost, other_list, {}) + gallop(last.gained, other_list, {}) >= needed;
}

}  // namespace shardscan
