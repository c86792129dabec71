#include "index/arc_levels.hpp"

#include <numeric>

namespace shardscan {
namespace {

/// Searching a list for one member takes about as long as putting so many in a table.
constexpr size_t kSearchCost = 16;
/// A longer list's PlaceTable would take too much memory.
constexpr size_t kMostPlaces = size_t{1} << 18;

/// As Kernels::match_members, without a table.
size_t search_members(List own, List other, u32* in_other, u32* in_own) {
  size_t count = 0;
  for (u32 at = 0; at < other.size(); ++at) {
    in_other[count] = at;
    in_own[count] = std::min(lower_bound_index(own, other[at]), own.size() - 1);
    count += own[in_own[count]] == other[at] ? 1 : 0;
  }
  return count;
}

}  // namespace

void ArcLevels::compute(ListedArcs& batch) {
  if (batch.size == 0) return;
  const auto pad = [&](auto& column) {
    std::fill_n(&column[batch.size], Overlaps::kLead, column[batch.size - 1]);
  };
  pad(batch.overlaps.lists);
  pad(batch.overlaps.sizes);
  pad(batch.weights);
  for (size_t at = 0; at < Overlaps::kLead; ++at) batch.overlaps.fetch(at);
  for_each_run(std::span(batch.sources.data(), batch.size),
               [&](size_t begin, size_t end) { take_source(batch, begin, end); });
  if (!is_weighted_) convert_counts(batch);
}

void ArcLevels::take_source(ListedArcs& batch, size_t begin, size_t end) {
  const List own = lists_.neighbours(batch.sources[begin]);
  // A batch may hold just a few of a hub's arcs.
  const u32* const sizes = batch.overlaps.sizes.data();
  const bool are_few =
      own.size() > kSearchCost * (end - begin) * sizes[begin] &&
      own.size() > kSearchCost * std::accumulate(sizes + begin, sizes + end, u64{0});
  if (are_few || is_weighted_ || !marks_.are_exact())
    return match_lists(batch, begin, end,
                       are_few || own.size() > kMostPlaces ? nullptr : &places_.table_of(own));
  const Position source = inputs_.shard.partition.position_of(batch.sources[begin]);
  if (marks_.owner() != source) marks_.mark(source, own);
  kernels_.find_overlaps(source, marks_.words(), batch.overlaps, begin, end);
}

void ArcLevels::match_lists(ListedArcs& batch, size_t begin, size_t end, const PlaceTable* table) {
  const Local source = batch.sources[begin];
  Overlaps& overlaps = batch.overlaps;
  for (size_t at = begin; at < end; ++at) {
    overlaps.fetch(at + Overlaps::kLead);
    const List other(overlaps.lists[at], overlaps.sizes[at]);
    for (Array<u32>* places : {&in_own_, &in_other_})
      places->resize(other.size() + kReadSlack / sizeof(u32));
    overlaps.common[at] =
        table == nullptr
            ? search_members(lists_.neighbours(source), other, in_other_.data(), in_own_.data())
            : kernels_.match_members(*table, other, in_other_.data(), in_own_.data());
    overlaps.places[at] = kernels_.find_member(other, inputs_.shard.partition.position_of(source));
    if (is_weighted_) batch.levels[at] = weigh_matches(batch, at);
  }
}

Level ArcLevels::weigh_matches(const ListedArcs& batch, size_t at) const {
  const size_t later = at + Overlaps::kLead;
  prefetch_start<Overlaps::kFetchedLines>(batch.weights[later],
                                          sizeof(double) * batch.overlaps.sizes[later] + 1);
  const double* const own = &lists_.weights[lists_.offsets[batch.sources[at]]];
  const double own_scale = inputs_.summaries[batch.sources[at]].scale, scale = batch.scales[at];
  FixedPoint sum = end_terms(lists_.weights[batch.arcs[at]], own_scale, scale);
  for (size_t match = 0; match < batch.overlaps.common[at]; ++match) {
    sum += product(own[in_own_[match]] * own_scale,
                   double_at(batch.weights[at] + sizeof(double) * in_other_[match]) * scale);
  }
  return level_of_sum(sum);
}

void ArcLevels::convert_counts(ListedArcs& batch) const {
  const Measure measure = inputs_.recipe.measure;
  const auto each = [&](const auto& level_from) {
    for (size_t at = 0, end = batch.size; at < end; ++at) {
      batch.levels[at] =
          level_from(batch.overlaps.common[at] + u64{2}, lists_.degree(batch.sources[at]) + u64{1},
                     batch.overlaps.sizes[at] + u64{1}, batch.arcs[at]);
    }
  };
  if (measure == Measure::cosine)
    return each([&](u64 common, u64 a, u64 b, u64) { return inputs_.cosine(common, a, b); });
  each([&](u64 common, u64 a, u64 b, u64 arc) {
    return level_of(
        measure, common,
        {a, b, measure == Measure::extended ? lists_.weights[arc] / inputs_.heaviest : 1});
  });
}

}  // namespace shardscan
