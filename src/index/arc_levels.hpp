#pragma once

#include "index/index.hpp"
#include "similarity/marks.hpp"
#include "similarity/weighted.hpp"

namespace shardscan {

/// Arcs from a rank's vertices, in the order of their sources, with their targets' lists.
struct ListedArcs {
  size_t size = 0;
  BatchColumn<Local> sources;
  BatchColumn<u64> arcs;
  Overlaps overlaps;
  /// Under weighted cosine: the weights of each target's list, which need not be aligned, and its
  /// WeightSummary::scale.
  BatchColumn<const std::byte*> weights;
  BatchColumn<double> scales;
  BatchColumn<Level> levels;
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
  explicit ArcLevels(const LevelInputs& inputs)
      : inputs_(inputs),
        lists_(inputs.shard.lists),
        kernels_(*inputs.recipe.kernels),
        is_weighted_(inputs.recipe.measure == Measure::weighted_cosine),
        marks_(inputs.shard.partition.total(), inputs.mark_bytes) {}

  /// Sets the batch's `levels`, and the `places` of its overlaps.
  void compute(ListedArcs& batch);

 private:
  // For the arcs [begin, end) of one source.
  void take_source(ListedArcs& batch, size_t begin, size_t end);
  /// Without a table, it searches the source's list.
  void match_lists(ListedArcs& batch, size_t begin, size_t end, const PlaceTable* table);

  /// From the matches that were found last.
  [[nodiscard]] Level weigh_matches(const ListedArcs& batch, size_t at) const;
  void convert_counts(ListedArcs& batch) const;

  const LevelInputs& inputs_;
  const Adjacency& lists_;
  const Kernels& kernels_;
  bool is_weighted_;
  Marks marks_;
  Places places_;
  /// Where the shared members stand in the two lists of an arc.
  Array<u32> in_own_, in_other_;
};

}  // namespace shardscan
