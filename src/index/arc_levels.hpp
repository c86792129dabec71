#pragma once

#include "index/index.hpp"
#include "similarity/marks.hpp"
#include "similarity/weighted.hpp"

namespace shardscan {

/// The source of some arcs, which may be on another rank.
struct ListedSource {
  Position position;
  List list;
  /// Under weighted cosine: WeightSummary::scale, and the weights, which need not be aligned.
  double scale;
  const std::byte* weights;
};

/// Arcs to a rank's vertices, with those of a source together.
struct ListedArcs {
  size_t size = 0;
  /// Whatever number the batch's maker knows each source by, and its degree.
  BatchColumn<u32> sources, source_degrees;
  BatchColumn<Local> targets;
  /// Where the batch's maker wants each level.
  BatchColumn<Level*> results;
};

inline double double_at(const std::byte* unaligned) {
  double value = 0;
  std::memcpy(&value, unaligned, sizeof(value));
  return value;
}

/// What a rank's threads have in common as they compute levels.
struct LevelInputs {
  const Shard& shard;
  const IndexRecipe& recipe;
  size_t mark_bytes;
  /// Under the extended measure.
  double heaviest;
  /// By local index, under weighted cosine.
  Array<WeightSummary> summaries;
  CosineLevels cosine{};
};

/// Computes the levels of batches of arcs, for one thread. A source's list is put in a table once,
/// and its targets' lists are looked up there, so an arc costs as much as its target's degree.
class ArcLevels {
 public:
  /// `levels` has one for each of the shard's arcs.
  ArcLevels(const LevelInputs& inputs, Array<Level>& levels)
      : inputs_(inputs),
        lists_(inputs.shard.lists),
        kernels_(*inputs.recipe.kernels),
        is_weighted_(inputs.recipe.measure == Measure::weighted_cosine),
        levels_(levels.data()),
        marks_(inputs.shard.partition.total(), inputs.mark_bytes) {}

  /// Writes each level to its result and to the reverse arc, and empties the batch.
  void compute(ListedArcs& batch, FunctionRef<ListedSource(u32)> source_of);

 private:
  void find_targets(const ListedArcs& batch);
  // For the arcs [begin, end) of one source.
  void take_source(const ListedSource& source, size_t begin, size_t end);
  /// `table` holds the source's list, or is null if that is to be searched.
  void match_lists(const ListedSource& source, size_t begin, size_t end, const PlaceTable* table);

  /// From the matches that were found last.
  [[nodiscard]] Level weigh_matches(const ListedSource& source, size_t at) const;
  void convert_counts(const ListedArcs& batch);

  [[nodiscard]] u64 first_arc(size_t at) const {
    return overlaps_.lists[at] - lists_.targets.data();
  }
  [[nodiscard]] u64 reverse_arc(size_t at) const { return first_arc(at) + overlaps_.places[at]; }

  const LevelInputs& inputs_;
  const Adjacency& lists_;
  const Kernels& kernels_;
  bool is_weighted_;
  Level* levels_;
  Marks marks_;
  Places places_;
  // Of the batch in hand.
  Overlaps overlaps_{};
  BatchColumn<double> target_scales_{};
  BatchColumn<Level> found_{};
  /// Where the shared members stand in the two lists of an arc.
  Array<u32> in_own_, in_other_;
};

}  // namespace shardscan
