#pragma once

#include <optional>

#include "graph/graph.hpp"
#include "similarity/kernels.hpp"
#include "similarity/measure.hpp"

namespace shardscan {

/// A graph with the similarity of every edge, in the two orders of GS*-Index.
struct SimilarityIndex {
  /// Neighbour order: each list runs by descending level, then ascending target. A vertex's similar
  /// edges are a prefix of its list at any epsilon.
  ShardedGraph graph;
  /// By arc.
  Array<Level> levels;
  /// Core order, kept by block of positions so that any rank count can slice it. A block's part
  /// lies where its arcs do. It holds, for k = 1, 2, ..., the block's vertices that have at least k
  /// edges, as offsets in the block, by descending level of their k-th edge. The cores for
  /// mu = k + 1 are a prefix of section k at any epsilon. It is empty if the recipe left it out.
  Array<u8> core_order;

  Measure measure = Measure::cosine;
  /// 0 if the levels are exact.
  u64 samples = 0;
  u64 seed = 0;

  /// The highest epsilon at which the vertex is a core, or 0.
  [[nodiscard]] Level core_level(Vertex vertex, u64 mu) const {
    const Adjacency& lists = graph.shard.lists;
    return lists.degree(vertex) < mu - 1 ? 0 : levels[lists.offsets[vertex] + mu - 2];
  }
};

struct IndexRecipe {
  Measure measure = Measure::cosine;
  u64 samples = 0;
  u64 seed = 1;
  /// Whether to use matrix products; unset chooses by density. The index is the same either way.
  std::optional<bool> dense;
  const Kernels* kernels = &select_kernels("auto");
  /// The most that a thread's ListBitmap may take. Tests set it.
  std::optional<size_t> bitmap_bytes{};
  /// The core order repays only over several queries, and a stored index must have it.
  bool orders_cores = true;
};

/// Fails, as bad usage, on a measure that cannot be sampled.
void check_recipe(const IndexRecipe& recipe);

/// The graph's lists must be sorted, and have weights if the measure needs them.
SimilarityIndex build_index(Comm& comm, ShardedGraph graph, const IndexRecipe& recipe);

/// Whether the two orders are what SimilarityIndex says, on this rank.
bool orders_hold(const Team& team, const SimilarityIndex& index);

}  // namespace shardscan
