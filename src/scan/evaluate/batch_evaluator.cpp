#include "scan/evaluate/batch_evaluator.hpp"

namespace shardscan {

BatchEvaluator::BatchEvaluator(EvaluatorState& shared)
    : coder(shared.edges, shared.demand.threshold().measure() == Measure::weighted_cosine),
      shared_(shared),
      edges_(shared.edges),
      is_weighted_(shared.demand.threshold().measure() == Measure::weighted_cosine),
      intersector_(edges_.kernels, edges_.owners.total(), shared.mark_bytes),
      sharing_(edges_, shared.anchors) {}

// In loops of their own, the cache misses overlap, and the square roots are taken as vectors.
template <class Edge, class SubjectOf>
void BatchEvaluator::compare_short_lists(const EdgeBatch<Edge>& batch,
                                         const SubjectOf& subject_of) {
  const u64* const offsets = edges_.lists.offsets.data();
  const Vertex* const members = edges_.lists.targets.data();
  const size_t count = batch.size;
  Comparisons& pairs = comparisons_;
  const auto fetch = [offsets](const Edge& edge) {
    prefetch_start<2>(&offsets[edge.target], 2);
    if constexpr (std::is_same_v<Edge, InnerEdge>) prefetch(&offsets[edge.source] + 1);
  };
  batch.for_each_fetched(fetch, [&](size_t at) {
    const List own = subject_of(batch[at].source).list;
    const u64 begin = offsets[batch.targets[at]],
              size = offsets[batch.targets[at] + size_t{1}] - begin;
    pairs.lists[0][at] = own.data();
    pairs.sizes[0][at] = static_cast<u32>(own.size());
    pairs.lists[1][at] = members + begin;
    pairs.sizes[1][at] = static_cast<u32>(size);
  });

  const Threshold& threshold = shared_.demand.threshold();
  if (is_weighted_) {
    std::fill_n(pairs.shapes.begin(), count, kLongShape);
    pairs.groups.sort({pairs.shapes.data(), count});
  } else {
    if (threshold.measure() == Measure::extended ||
        !edges_.kernels.size_up(pairs, count, threshold.estimator())) {
      for (size_t at = 0; at < count; ++at)
        pairs.wanted[at] =
            shared_.demand(subject_of(batch[at].source), batch[at].target, pairs.sizes[1][at]);
    }
    intersections_ += edges_.kernels.compare_in_tiles(pairs, count);
  }
}

void BatchEvaluator::compare_short_lists(const EdgeBatch<InnerEdge>& batch) {
  compare_short_lists(
      batch, [offsets = edges_.lists.offsets.data(), members = edges_.lists.targets.data(),
              first = edges_.owners.first()](Local source) {
        return Subject{Position(first + source),
                       {members + offsets[source], members + offsets[source + size_t{1}]}};
      });
}

void BatchEvaluator::compare_short_lists(const QueryBatch& batch) {
  weighted_position_ = Position(kNoVertex);  // The last round's list is gone.
  compare_short_lists(batch.edges, [subjects = coder.subjects_of(batch.queries)](u32 source) {
    return subjects[source];
  });
}

void BatchEvaluator::decide_all(const EdgeBatch<InnerEdge>& batch, BatchColumn<bool>& is_similar) {
  compare_short_lists(batch);
  std::copy_n(comparisons_.suffices.begin(), batch.size, is_similar.begin());
  const size_t count = list_long_places([](size_t) { return true; });
  for (size_t turn = 0; turn < count; ++turn) {
    const size_t at = long_places_[turn];
    is_similar[at] = decide_long(batch[at], at, look_ahead(batch, turn, count), true);
  }
}

WeightedList BatchEvaluator::weighted_list(Local vertex) const {
  const Adjacency& lists = edges_.lists;
  return {lists.neighbours(vertex), &lists.weights[lists.offsets[vertex]],
          shared_.weight_summaries[vertex]};
}

bool BatchEvaluator::decide_by_weight(const WeightedList& source, Position position, Local target) {
  const Level epsilon = shared_.demand.threshold().epsilon();
  if (too_unlike(source.summary, shared_.weight_summaries[target], epsilon)) return false;
  const double weight = edges_.lists.weights[edges_.lists.arc_to(target, position)];
  ++intersections_;
  return weighted_cosine(source, weighted_list(target), weight, epsilon) >= epsilon;
}

bool BatchEvaluator::decide_by_weight(const CutQuery& query, Local target, size_t at) {
  if (std::exchange(weighted_position_, query.source) != query.source) {
    const std::span<const double> weights = coder.weights_in(query);
    weighted_source_ = {list_at(0, at), weights.data(), summarise(weights)};
  }
  return decide_by_weight(weighted_source_, query.source, target);
}

bool BatchEvaluator::decide_specially(const InnerEdge& edge, size_t at, bool sets_anchors) {
  const u32 wanted = comparisons_.wanted[at];
  const Position source = edges_.owners.position_of(edge.source);
  if (is_weighted_) return decide_by_weight(weighted_list(edge.source), source, edge.target);
  if (const auto verdict = sharing_.reaches(edge.source, edge.target, wanted + u64{2})) {
    ++shared_edges_;
    return *verdict;
  }
  const bool anchors_it = sets_anchors && !sharing_.has_anchor(edge.target);
  ++intersections_;
  const u32 common = intersector_.count(source, list_at(0, at), list_at(1, at),
                                        {wanted, anchors_it ? ~u32{0} : wanted}, true);
  if (anchors_it && common >= wanted) sharing_.set_anchor(edge.target, {edge.source, common + 2});
  return common >= wanted;
}

}  // namespace shardscan
