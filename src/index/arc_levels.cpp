#include "index/arc_levels.hpp"

#include <numeric>

namespace shardscan {
namespace {

/// Searching a list for one member takes about as long as putting so many in a table.
constexpr size_t kSearchCost = 16;
/// A longer list's PlaceTable would take too much memory.
constexpr size_t kMostPlaces = size_t{1} << 18;

/// As Kernels::match_members, without a table.
size_t search_members(List searched, List other, u32* in_other, u32* in_searched) {
  size_t count = 0;
  for (u32 at = 0; at < other.size(); ++at) {
    in_other[count] = at;
    in_searched[count] = std::min(lower_bound_index(searched, other[at]), searched.size() - 1);
    count += searched[in_searched[count]] == other[at] ? 1 : 0;
  }
  return count;
}

}  // namespace

void ArcLevels::compute(const EdgeBatch& batch) {
  find_targets(batch);
  batch.for_each_source(
      [&](size_t begin, size_t end) { take_source(batch[begin].source, begin, end); });
  if (!is_weighted_) convert_counts(batch);
  for (size_t at = 0; at < batch.size; ++at) levels_[batch[at].arc] = found_[at];
  if (batch.side == Side::cut) return;
  for_each_prefetched<kPrefetchDistance>(
      batch.size, [&](size_t at) { prefetch_to_write(levels_ + reverse_arc(at)); },
      [&](size_t at) { levels_[reverse_arc(at)] = found_[at]; });
}

void ArcLevels::find_targets(const EdgeBatch& batch) {
  targets_ = &inputs_.rows.targets_of(batch);
  BatchColumn<u32> room;
  const u32* const rows = batch.target_rows(room);
  const u64* const offsets = targets_->lists.offsets.data();
  const Vertex* const members = targets_->lists.targets.data();
  for_each_prefetched<kPrefetchDistance>(
      batch.size, [&](size_t at) { prefetch_start<2>(&offsets[rows[at]], 2); },
      [&](size_t at) {
        const u64* const bounds = &offsets[rows[at]];
        overlaps_.lists[at] = members + bounds[0];
        overlaps_.sizes[at] = bounds[1] - bounds[0];
      });
  std::fill_n(&overlaps_.lists[batch.size], Overlaps::kDistance, members);
  std::fill_n(&overlaps_.sizes[batch.size], Overlaps::kDistance, 0);
  if (has_packed_ |= !targets_->packed.empty(); has_packed_) {
    for (size_t at = 0; at < batch.size + Overlaps::kDistance; ++at)
      overlaps_.packed[at] = targets_->packed_form({overlaps_.lists[at], overlaps_.sizes[at]});
  }
  for (size_t at = 0; at < Overlaps::kDistance; ++at) overlaps_.fetch(at);
  if (!is_weighted_) return;
  for_each_prefetched<kPrefetchDistance>(
      batch.size, [&](size_t at) { prefetch(&targets_->summaries[rows[at]]); },
      [&](size_t at) { target_scales_[at] = targets_->summaries[rows[at]].scale; });
}

void ArcLevels::take_source(Local source, size_t begin, size_t end) {
  const List list = lists_.neighbours(source);
  const Position position = inputs_.edges.owners.position_of(source);
  const size_t own = list.size();
  const std::span sizes(&overlaps_.sizes[begin], end - begin);
  // A batch may hold just a few of a hub's arcs.
  const bool are_few = own > kSearchCost * sizes.size() * sizes[0] &&
                       own > kSearchCost * std::accumulate(sizes.begin(), sizes.end(), u64{0});
  if (are_few || is_weighted_ || !bitmap_.is_exact()) {
    return match_lists(source, begin, end,
                       are_few || own > kMostPlaces ? nullptr : &places_.table_of(position, list));
  }
  if (bitmap_.owner() != position) bitmap_.assign(position, list);
  kernels_.find_overlaps(position, bitmap_.words(), overlaps_, begin, end);
}

void ArcLevels::match_lists(Local source, size_t begin, size_t end, const PlaceTable* table) {
  const List own = lists_.neighbours(source);
  const PackedList own_packed = inputs_.rows.own().packed_form(own);
  for (size_t at = begin; at < end; ++at) {
    overlaps_.fetch(at + Overlaps::kDistance);
    const List other(overlaps_.lists[at], overlaps_.sizes[at]);
    overlaps_.places[at] = kernels_.find_member(other, inputs_.edges.owners.position_of(source));
    if (!own_packed.empty() && !overlaps_.packed[at].empty() && own_packed.size() <= other.size()) {
      overlaps_.common[at] = kernels_.merge_packed(own_packed, overlaps_.packed[at]);
      continue;
    }
    for (Array<u32>* places : {&in_own_, &in_other_})
      places->resize(std::min(own.size(), other.size()) + kReadSlack / sizeof(u32));
    u32 *const in_own = in_own_.data(), *const in_other = in_other_.data();
    overlaps_.common[at] = table == nullptr
                               ? search_members(own, other, in_other, in_own)
                               : kernels_.match_members(*table, other, in_other, in_own);
    if (is_weighted_) found_[at] = weigh_matches(inputs_.rows.own().weighted(source), at);
  }
}

Level ArcLevels::weigh_matches(const WeightedList& source, size_t at) const {
  const size_t later = at + Overlaps::kDistance;
  prefetch_start<Overlaps::kFetchedLines>(&targets_->lists.weights[first_arc(later)],
                                          overlaps_.sizes[later] + size_t{1});
  const double *const weights = &targets_->lists.weights[first_arc(at)], scale = target_scales_[at];
  FixedPoint sum = end_terms(weights[overlaps_.places[at]], source.summary.scale, scale);
  for (size_t match = 0; match < overlaps_.common[at]; ++match) {
    sum += product(source.weights[in_own_[match]] * source.summary.scale,
                   weights[in_other_[match]] * scale);
  }
  return level_of_sum(sum);
}

void ArcLevels::convert_counts(const EdgeBatch& batch) {
  const Measure measure = inputs_.measure;
  const auto each = [&](const auto& level_from) {
    for (size_t at = 0, end = batch.size; at < end; ++at) {
      found_[at] =
          level_from(overlaps_.common[at] + u64{2}, lists_.degree(batch.sources[at]) + u64{1},
                     overlaps_.sizes[at] + u64{1}, at);
    }
  };
  if (measure == Measure::cosine)
    return each([&](u64 common, u64 a, u64 b, size_t) { return inputs_.cosine(common, a, b); });
  each([&](u64 common, u64 a, u64 b, size_t at) {
    const double weight =
        measure == Measure::extended ? lists_.weights[batch[at].arc] / inputs_.heaviest : 1;
    return level_of(measure, common, {a, b, weight});
  });
}

}  // namespace shardscan
