#include "index/sketches.hpp"

#include "graph/neighbours.hpp"
#include "index/intersections.hpp"
#include "scan/edges/degree_comparison.hpp"
#include "similarity/sketcher.hpp"

namespace shardscan {
namespace {

/// The chosen vertices' sketches, end to end. Members go by their ordinals, and in that order, so
/// that neither a hash nor a rounding depends on how the graph is stored.
Array<u64> sketch_all(Comm& comm, const Shard& shard, const Sketcher& sketcher, bool weighted,
                      std::span<const Vertex> chosen) {
  const Adjacency& lists = shard.lists;
  Array<Vertex> members = values_at_targets<Vertex>(
      comm, shard.partition, lists, [&](Vertex vertex) { return shard.ordinals[vertex]; });
  Array<u64> sketches(chosen.size() * sketcher.words());
  comm.reporter().begin("sketching", chosen.size());
  comm.team().run(chosen.size(), [&](size_t slot, int) {
    const u64 first = lists.offsets[chosen[slot]];
    const std::span<Vertex> list = members.slice(first, lists.offsets[chosen[slot] + 1]);
    Array<double> weights;
    if (weighted) {
      Array<u64> places;
      for (u32 place = 0; place < list.size(); ++place) places.push_back(pack(list[place], place));
      sort_ascending(places);
      for (const u64 place : places) weights.push_back(lists.weights[first + low_half(place)]);
    }
    sort_ascending(list);
    sketcher.sketch(shard.ordinals[chosen[slot]], list, weights.data(),
                    &sketches[slot * sketcher.words()]);
    comm.reporter().advance(1);
  });
  return sketches;
}

/// The sketches of the own vertices that have one, and the block of the ghosts' that is in hand.
class SketchRows final : public VertexRows {
 public:
  SketchRows(Comm& comm, const Shard& shard, const Sketcher& sketcher, bool weighted,
             std::span<const Vertex> sketched)
      : words_(sketcher.words()),
        own_(sketch_all(comm, shard, sketcher, weighted, sketched)),
        slots_(shard.lists.vertices()) {
    comm.team().for_each(sketched.size(), [&](u32 slot) { slots_[sketched[slot]] = slot; });
  }

  /// For an own vertex, or for one of EdgeBatch::target_rows.
  [[nodiscard]] const u64* at(Side side, u32 row) const {
    return side == Side::inner ? &own_[slots_[row] * words_] : block_[row];
  }

  [[nodiscard]] u64 most_bytes(u32) const override { return words_ * sizeof(u64); }
  std::byte* pack(std::span<const Local> vertices, std::byte* out) const override {
    for (const Local vertex : vertices)
      out = copy_with_slack(std::as_bytes(std::span(at(Side::inner, vertex), words_)), out);
    return out;
  }
  void unpack(const Team& team, std::span<const RowRun> runs) override {
    block_.resize(runs.back().end);
    team.run(runs.size(), [&](size_t index, int) {
      const auto [begin, end, bytes] = runs[index];
      for (u32 row = begin; row < end; ++row)
        block_[row] = reinterpret_cast<const u64*>(bytes) + (row - begin) * words_;
    });
  }

 private:
  size_t words_;
  Array<u64> own_;
  Array<u32> slots_;
  Array<const u64*> block_;
};

}  // namespace

Array<Level> estimate_levels(Comm& comm, const Shard& shard, const ShardEdges& edges,
                             const IndexRecipe& recipe) {
  const Adjacency& lists = shard.lists;
  const Team& team = comm.team();
  const auto most_degree = static_cast<u32>(recipe.samples);
  Array<bool> has_sketch(edges.halo.size());
  team.for_each(lists.vertices(), [&](Vertex v) { has_sketch[v] = lists.degree(v) > most_degree; });
  edges.halo.broadcast(comm, has_sketch, [&](Local vertex) { return has_sketch[vertex]; });
  const Array<Vertex> sketched =
      team.select(lists.vertices(), [&](Vertex v) { return has_sketch[v]; });
  const Sketcher sketcher(recipe.measure, recipe.samples, recipe.seed, *recipe.kernels);
  SketchRows rows(comm, shard, sketcher, uses_weights(recipe.measure), sketched);
  Array<Level> levels = comm.any(sketched.size() < lists.vertices())
                            ? intersect_for_levels(comm, shard, edges, recipe, most_degree)
                            : Array<Level>(lists.arcs());

  // Both ends estimate an edge, which costs less than looking up the reverse arc.
  const EdgeSet arcs = arcs_where(comm, edges, &DegreeOutput::passes);
  edges.for_batches_with_rows(comm, "comparing sketches", &arcs.inner, arcs.cut, rows,
                              edges.where([&](const KeptEdge& edge) {
                                return both(has_sketch[edge.source], has_sketch[edge.target]);
                              }),
                              [&](EdgeBatch& batch, int) {
                                BatchColumn<u32> room;
                                const u32* const targets = batch.target_rows(room);
                                for (size_t at = 0; at < batch.size; ++at) {
                                  levels[batch[at].arc] =
                                      sketcher.estimate(rows.at(Side::inner, batch[at].source),
                                                        rows.at(batch.side, targets[at]));
                                }
                              });
  return levels;
}

}  // namespace shardscan
