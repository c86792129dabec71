#pragma once

#include "scan/edges/list_rows.hpp"
#include "scan/evaluate/required_overlap.hpp"
#include "similarity/intersector.hpp"

namespace shardscan {

/// Decides batches of edges exactly, for one thread.
///
/// Short lists take less time to compare than it takes to ask again whether they matter, so those
/// of a batch go together, with no branch for each. Long ones go one by one, and are skipped if the
/// verdicts before them have made them needless.
class BatchEvaluator {
 public:
  BatchEvaluator(const ShardEdges& edges, const ListRows& rows, const RequiredOverlap& required,
                 size_t bitmap_bytes);

  /// Calls record(place in the batch, whether it is similar) for each edge, unless matters(edge)
  /// has ceased to hold when its turn comes. Both are copied, so that what they hold can stay in
  /// registers.
  template <class Matters, class Record>
  void decide(const EdgeBatch& batch, Matters matters, Record record) {
    compare_short_lists(batch);
    for (const size_t at : comparisons_.groups.of(kKnownShape, kUntiledShape))
      record(at, comparisons_.suffices[at]);
    size_t count = 0;
    for (const size_t at : comparisons_.groups.of(kUntiledShape, kUntiledShape + 1)) {
      long_places_[count] = at;
      count += matters(batch[at]) ? 1 : 0;
    }
    for (size_t turn = 0; turn < count; ++turn) {
      const size_t at = long_places_[turn];
      fetch_ahead(batch.side, turn, count);
      if (!matters(batch[at])) continue;
      record(at, is_weighted_ ? decide_by_weight(batch, at) : decide_long(batch, turn, count));
    }
  }

  [[nodiscard]] u64 intersections() const { return intersections_; }
  [[nodiscard]] u64 packed_intersections() const { return packed_intersections_; }

 private:
  /// Fills `comparisons_`, and answers all but those of kUntiledShape.
  void compare_short_lists(const EdgeBatch& batch);

  /// Prefetches for a later one of the `count` long comparisons.
  void fetch_ahead(Side side, size_t turn, size_t count) const {
    constexpr size_t kDistance = 8, kLines = 5;
    for (size_t later = turn == 0 ? 0 : turn + kDistance;
         later <= std::min(turn + kDistance, count - 1); ++later) {
      // For a cut edge it is the source's list that misses the cache: the target's is in the block.
      const List list = list_at(side == Side::inner ? 1 : 0, long_places_[later]);
      prefetch_start<kLines>(list.data(), list.size());
      if (side == Side::cut && list.size() > kLines * 16)
        prefetch_start<8>(list.data() + kLines * 16, list.size() - kLines * 16);
    }
  }

  [[nodiscard]] List list_at(size_t end, size_t at) const {
    return {comparisons_.lists[end][at], comparisons_.sizes[end][at]};
  }
  bool decide_long(const EdgeBatch& batch, size_t turn, size_t count) {
    const size_t at = long_places_[turn];
    constexpr size_t kRepeats = 6;
    // The source's bitmap pays if kRepeats more of its edges follow. If the source fills the whole
    // batch, the next batch probably has more.
    const size_t later = long_places_[std::min(turn + kRepeats, count - 1)];
    const bool will_repeat =
        both(batch.sources[later] == batch.sources[at],
             either(turn + kRepeats < count, batch.sources[0] == batch.sources[batch.size - 1]));
    const u32 wanted = comparisons_.wanted[at];
    ++intersections_;
    if (const PackedList own = rows_.own().packed_form(list_at(0, at)); !own.empty()) {
      const PackedList other = rows_.targets_of(batch).packed_form(list_at(1, at));
      if (!other.empty() && own.size() <= comparisons_.sizes[1][at]) {
        ++packed_intersections_;
        return edges_.kernels.merge_packed(own, other) >= wanted;
      }
    }
    return intersector_.count(edges_.owners.position_of(batch[at].source), list_at(0, at),
                              list_at(1, at), {wanted, wanted}, will_repeat) >= wanted;
  }
  bool decide_by_weight(const EdgeBatch& batch, size_t at);

  const ShardEdges& edges_;
  const ListRows& rows_;
  const RequiredOverlap& required_;
  bool is_weighted_;
  Intersector intersector_;
  u64 intersections_ = 0, packed_intersections_ = 0;

  // Of the current batch.
  const u32* target_rows_ = nullptr;
  BatchColumn<u32> room_for_rows_{};
  Comparisons comparisons_{};
  /// The places of the edges that are still to be answered.
  BatchColumn<u32> long_places_{};
};

}  // namespace shardscan
