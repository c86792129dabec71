#pragma once

#include "scan/evaluate/list_coder.hpp"
#include "scan/evaluate/sharing.hpp"
#include "scan/scan.hpp"
#include "similarity/intersector.hpp"
#include "similarity/weighted.hpp"

namespace shardscan {

/// What a rank's threads have in common as they evaluate edges.
struct EvaluatorState {
  const ShardEdges& edges;
  const Demand& demand;
  size_t mark_bytes;
  /// By local index, for weighted cosine only.
  Array<WeightSummary> weight_summaries;
  /// By local index; empty unless similarities are shared.
  Array<Anchor> anchors;
};

/// Decides batches of edges exactly, for one thread.
///
/// Short lists take less time to compare than it takes to ask again whether they matter, so those
/// of a batch go together, with no branch for each. Long ones go one by one, and are skipped if the
/// verdicts before them have made them needless.
class BatchEvaluator {
 public:
  explicit BatchEvaluator(EvaluatorState& shared);

  /// See Evaluator.
  void decide_all(const EdgeBatch<InnerEdge>& batch, BatchColumn<bool>& is_similar);

  /// Calls record(edge, whether it is similar) for each edge, unless matters(edge) fails for it.
  template <class Matters, class Record>
  void decide(const EdgeBatch<InnerEdge>& batch, Matters matters, Record record) {
    compare_short_lists(batch);
    record_all(batch, matters, record, [&](size_t at, bool will_repeat) {
      return decide_long(batch[at], at, will_repeat, false);
    });
  }

  /// The same for edges whose sources have sent their lists.
  template <class Matters, class Record>
  void decide(const QueryBatch& batch, Matters matters, Record record) {
    batch.edges.keep_if(edges_.kernels, matters);
    compare_short_lists(batch);
    record_all(batch.edges, matters, record, [&](size_t at, bool will_repeat) {
      const CutQuery& query = batch.queries[batch.edges[at].source];
      if (is_weighted_) return decide_by_weight(query, batch.edges[at].target, at);
      return suffices(query.source, at, will_repeat);
    });
  }

  void add_effort_to(Effort& effort) const {
    effort.intersections += intersections_;
    effort.shared += shared_edges_;
  }

  ListCoder coder;

 private:
  // Each fills `comparisons_`, and answers all but those of kLongShape.
  void compare_short_lists(const EdgeBatch<InnerEdge>& batch);
  void compare_short_lists(const QueryBatch& batch);
  template <class Edge, class SubjectOf>
  void compare_short_lists(const EdgeBatch<Edge>& batch, const SubjectOf& subject_of);

  template <class Edge, class Matters, class Record, class DecideOne>
  void record_all(const EdgeBatch<Edge>& batch, const Matters& matters, Record& record,
                  const DecideOne& decide_one) {
    for (const size_t at : comparisons_.groups.of(kKnownShape, kLongShape))
      record(batch[at], comparisons_.suffices[at]);
    const size_t count = list_long_places([&](size_t at) { return matters(batch[at]); });
    for (size_t turn = 0; turn < count; ++turn) {
      const size_t at = long_places_[turn];
      const bool will_repeat = look_ahead(batch, turn, count);
      if (matters(batch[at])) record(batch[at], decide_one(at, will_repeat));
    }
  }

  /// Fills `long_places_` with those for which wanted(place) holds, and counts them.
  template <class Wanted>
  size_t list_long_places(const Wanted& wanted) {
    size_t count = 0;
    for (const size_t at : comparisons_.groups.of(kLongShape, kLongShape + 1)) {
      long_places_[count] = at;
      count += wanted(at) ? 1 : 0;
    }
    return count;
  }

  /// Prefetches for a later one of `count` long lists, and tells whether the next has this one's
  /// source.
  [[nodiscard]] bool look_ahead(const EdgeColumns& batch, size_t turn, size_t count) const {
    constexpr size_t kLead = 6, kLines = 5;
    for (size_t later = turn == 0 ? 0 : turn + kLead; later <= std::min(turn + kLead, count - 1);
         ++later) {
      const List list = list_at(1, long_places_[later]);
      prefetch_start<kLines>(list.data(), list.size());
    }
    return either(turn + 1 == count,
                  batch.sources[long_places_[turn + 1]] == batch.sources[long_places_[turn]]);
  }

  bool decide_long(const InnerEdge& edge, size_t at, bool will_repeat, bool sets_anchors) {
    if (is_weighted_ || !shared_.anchors.empty()) return decide_specially(edge, at, sets_anchors);
    return suffices(edges_.owners.position_of(edge.source), at, will_repeat);
  }
  [[nodiscard]] List list_at(size_t end, size_t at) const {
    return {comparisons_.lists[end][at], comparisons_.sizes[end][at]};
  }
  bool suffices(Position source, size_t at, bool will_repeat) {
    const u32 wanted = comparisons_.wanted[at];
    ++intersections_;
    return intersector_.count(source, list_at(0, at), list_at(1, at), {wanted, wanted},
                              will_repeat) >= wanted;
  }
  bool decide_specially(const InnerEdge& edge, size_t at, bool sets_anchors);
  bool decide_by_weight(const CutQuery& query, Local target, size_t at);
  bool decide_by_weight(const WeightedList& source, Position position, Local target);
  [[nodiscard]] WeightedList weighted_list(Local vertex) const;

  EvaluatorState& shared_;
  const ShardEdges& edges_;
  bool is_weighted_;
  Intersector intersector_;
  SimilaritySharing sharing_;
  /// The last source from another rank, under weighted cosine.
  WeightedList weighted_source_{};
  Position weighted_position_{kNoVertex};

  Comparisons comparisons_{};
  /// The places in the batch of the edges that are still to be answered.
  BatchColumn<u32> long_places_{};

  u64 intersections_ = 0, shared_edges_ = 0;
};

}  // namespace shardscan
