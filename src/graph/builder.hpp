#pragma once

#include <memory>
#include <span>
#include <vector>

#include "graph/dictionary.hpp"
#include "graph/edge_store.hpp"
#include "graph/graph.hpp"
#include "graph/rows.hpp"

namespace shardscan {

/// A lower bound on the memory that building a graph takes, over all ranks.
constexpr double least_bytes_to_build(double vertices, double edges) {
  return 16 * edges + 40 * vertices;
}

/// Makes a simple undirected graph from batches of rows. Every source of edges goes through here.
class GraphBuilder {
 public:
  GraphBuilder(Comm& comm, bool weighted, MergeWeights merge = MergeWeights::max);

  /// Empty batches to fill, enough to keep the threads busy.
  [[nodiscard]] std::vector<Rows> make_batches() const;
  /// How much input to read for each of those batches, so that they stay within the buffer.
  [[nodiscard]] size_t batch_bytes() const;

  /// Takes the rows and clears the batches. Collective: a rank with nothing passes empty ones.
  void add(std::span<Rows> batches);

  /// Collective: calls fill(item, rows) on all threads for this rank's items, and adds the rows.
  /// An item should yield about `rows_per_item` rows.
  void add_items(u64 items, u64 rows_per_item, FunctionRef<void(u64, Rows&)> fill);

  /// Collective: the distinct names so far.
  u64 count_vertices() { return comm_.sum(dictionary_.size()); }

  /// Collective. The graph is in Order::scattered.
  Graph finish(std::string format) &&;

 private:
  void intern_numbers(std::span<const Rows> batches);
  template <class TextsOf>
  void intern_texts(size_t batches, const TextsOf& texts_of);
  void apply_renames(std::span<const Rows> batches);

  Comm& comm_;
  bool weighted_;
  Dictionary dictionary_;
  std::unique_ptr<EdgeStore> edges_;
  /// For each batch in hand, the ids of its numbers and of its texts.
  std::vector<Array<Vertex>> number_ids_, text_ids_;
  u64 rows_ = 0;
  u64 self_loops_ = 0;
};

}  // namespace shardscan
