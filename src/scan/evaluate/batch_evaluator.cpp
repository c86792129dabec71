#include "scan/evaluate/batch_evaluator.hpp"

namespace shardscan {

BatchEvaluator::BatchEvaluator(const ShardEdges& edges, const ListRows& rows,
                               const RequiredOverlap& required, size_t bitmap_bytes)
    : edges_(edges),
      rows_(rows),
      required_(required),
      is_weighted_(required.threshold().measure() == Measure::weighted_cosine),
      intersector_(edges.kernels, edges.owners.total(), bitmap_bytes) {}

// The work is split into separate loops, so that cache misses overlap and square roots vectorise.
void BatchEvaluator::compare_short_lists(const EdgeBatch& batch) {
  const size_t count = batch.size;
  Comparisons& pairs = comparisons_;
  target_rows_ = batch.target_rows(room_for_rows_);
  const Adjacency &own = edges_.lists, &other = rows_.targets_of(batch).lists;
  const std::array rows{batch.sources.data(), target_rows_};
  const std::array offsets{own.offsets.data(), other.offsets.data()};
  const std::array members{own.targets.data(), other.targets.data()};
  for_each_prefetched<kPrefetchDistance>(
      count,
      [=](size_t at) {
        prefetch(&offsets[0][rows[0][at]] + 1);
        prefetch_start<2>(&offsets[1][rows[1][at]], 2);
      },
      [=, &pairs](size_t at) {
        for (size_t end = 0; end < 2; ++end) {
          const u64* const bounds = &offsets[end][rows[end][at]];
          pairs.lists[end][at] = members[end] + bounds[0];
          pairs.sizes[end][at] = static_cast<u32>(bounds[1] - bounds[0]);
        }
      });

  if (is_weighted_) {
    std::fill_n(pairs.shapes.begin(), count, kUntiledShape);
    return pairs.groups.sort({pairs.shapes.data(), count});
  }
  const Threshold& threshold = required_.threshold();
  if (threshold.measure() == Measure::extended ||
      !edges_.kernels.find_wanted(pairs, count, threshold.estimator())) {
    for (size_t at = 0; at < count; ++at)
      pairs.wanted[at] = required_(batch[at].arc, pairs.sizes[0][at], pairs.sizes[1][at]);
  }
  intersections_ += edges_.kernels.compare_in_tiles(pairs, count);
}

bool BatchEvaluator::decide_by_weight(const EdgeBatch& batch, size_t at) {
  const Level epsilon = required_.threshold().epsilon();
  const WeightedList source = rows_.own().weighted(batch[at].source);
  const WeightedList target = rows_.targets_of(batch).weighted(target_rows_[at]);
  if (too_unlike(source.summary, target.summary, epsilon)) return false;
  ++intersections_;
  return weighted_cosine(source, target, edges_.lists.weights[batch[at].arc], epsilon) >= epsilon;
}

}  // namespace shardscan
