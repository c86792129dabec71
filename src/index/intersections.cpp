#include "index/intersections.hpp"

#include "graph/neighbours.hpp"
#include "index/arc_levels.hpp"
#include "index/mirror.hpp"
#include "scan/edges/degree_comparison.hpp"

namespace shardscan {

Array<Level> intersect_for_levels(Comm& comm, const Shard& shard, const ShardEdges& edges,
                                  const IndexRecipe& recipe, u32 most_degree) {
  const Team& team = comm.team();
  const Adjacency& lists = edges.lists;
  const EdgeSet kept = arcs_where(comm, edges, &DegreeOutput::keeps_edge);
  EdgeChooser choose;
  if (most_degree != ~u32{0}) {
    choose = edges.where([&, most = edges.classes.class_of(most_degree)](const KeptEdge& edge) {
      return edges.classes[edge.target] <= most;
    });
  }
  Array<Level> levels(lists.arcs());
  const bool is_weighted = recipe.measure == Measure::weighted_cosine;
  const size_t bitmap_bytes =
      recipe.bitmap_bytes.value_or(bitmap_bytes_for(lists.arcs(), team.size()));
  ListRows rows(team, edges, is_weighted, !is_weighted);
  const LevelInputs inputs{
      edges, rows, recipe.measure, bitmap_bytes,
      recipe.measure == Measure::extended ? heaviest_weight_of(comm, lists) : 1};
  PerThread<ArcLevels> computers(team, inputs, levels);
  edges.for_batches_with_rows(
      comm, "intersecting lists", &kept.inner, kept.cut, rows, choose,
      [&](EdgeBatch& batch, int thread) { computers[thread].compute(batch); });

  if (!edges.halo.any_ghosts()) return levels;
  const auto emit = [&](size_t slice, const auto& send) {
    for_set_bits(kept.cut.data(), slice * Adjacency::kSliceArcs, lists.slice_end(slice),
                 [&](u64 arc) { send(edges.source_of(arc), lists.targets[arc], levels[arc]); });
  };
  mirror_levels(comm, shard, lists.slices(), emit, levels);
  return levels;
}

}  // namespace shardscan
