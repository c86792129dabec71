#pragma once

#include "index/index.hpp"
#include "scan/edges/list_rows.hpp"
#include "similarity/list_bitmap.hpp"

namespace shardscan {

/// What a rank's threads have in common as they compute levels.
struct LevelInputs {
  const ShardEdges& edges;
  const ListRows& rows;
  Measure measure;
  size_t bitmap_bytes;
  /// Under the extended measure.
  double heaviest;
  CosineLevels cosine{};
};

/// Computes the levels of batches of edges, for one thread. A source's list is put in a table once,
/// and its targets' lists are looked up there, so an edge costs as much as its shorter list.
class ArcLevels {
 public:
  /// `levels` has one for each of the shard's arcs.
  ArcLevels(const LevelInputs& inputs, Array<Level>& levels)
      : inputs_(inputs),
        lists_(inputs.edges.lists),
        kernels_(inputs.edges.kernels),
        is_weighted_(inputs.measure == Measure::weighted_cosine),
        levels_(levels.data()),
        bitmap_(inputs.edges.owners.total(), inputs.bitmap_bytes) {}

  /// Writes each level to the edge's arc, and for an inner edge also to the reverse arc.
  void compute(const EdgeBatch& batch);

 private:
  void find_targets(const EdgeBatch& batch);
  // For the edges [begin, end) of one source.
  void take_source(Local source, size_t begin, size_t end);
  /// `table` holds the source's list, or is null if that is to be searched.
  void match_lists(Local source, size_t begin, size_t end, const PlaceTable* table);

  /// From the matches that were found last.
  [[nodiscard]] Level weigh_matches(const WeightedList& source, size_t at) const;
  void convert_counts(const EdgeBatch& batch);

  /// In the targets' table.
  [[nodiscard]] u64 first_arc(size_t at) const {
    return overlaps_.lists[at] - targets_->lists.targets.data();
  }
  [[nodiscard]] u64 reverse_arc(size_t at) const { return first_arc(at) + overlaps_.places[at]; }

  const LevelInputs& inputs_;
  const Adjacency& lists_;
  const Kernels& kernels_;
  bool is_weighted_;
  Level* levels_;
  ListBitmap bitmap_;
  Places places_;
  // Of the batch in hand.
  const ListTable* targets_ = nullptr;
  Overlaps overlaps_{};
  /// Whether any batch has had packed lists. Until then that column stays empty.
  bool has_packed_ = false;
  BatchColumn<double> target_scales_{};
  BatchColumn<Level> found_{};
  /// Where the shared members stand in the two lists of an edge.
  Array<u32> in_own_, in_other_;
};

}  // namespace shardscan
