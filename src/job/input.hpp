#pragma once

#include <memory>
#include <string>
#include <vector>

#include "index/index.hpp"
#include "job/ledger.hpp"
#include "read/request.hpp"
#include "read/source.hpp"
#include "store/container.hpp"

namespace shardscan {

/// What a command was given to read: text in any format, a stored graph, or an index. Every member
/// function that is not const is collective.
class Input {
 public:
  /// Checks the options and that the files exist, and reads no more than a stored file's header.
  Input(Comm& comm, const std::vector<std::string>& inputs, const ReadOptions& options);

  [[nodiscard]] const std::vector<std::string>& files() const { return files_; }
  /// The files and those of `others` that are named. Fails if one is missing.
  std::vector<std::string> files_with(std::vector<std::string> others);
  [[nodiscard]] const ReadOptions& options() const { return options_; }
  [[nodiscard]] bool is_stored() const { return stored_ != nullptr; }
  [[nodiscard]] bool is_index() const;

  /// The measure named, or if none is, an index's own or cosine. An index allows no other.
  [[nodiscard]] Measure measure(const std::string& name) const;

  /// In whatever order it comes.
  ShardedGraph graph(WeightUse weights);
  /// Ready to be clustered: in order, and with weights if the measure needs them.
  ShardedGraph ordered_graph(Measure measure, Ledger& ledger);
  /// The stored index, or one built now. Weights are loaded only if wanted and of use.
  SimilarityIndex index(Measure measure, bool with_weights, const Kernels& kernels, Ledger& ledger);

 private:
  [[nodiscard]] bool has_threshold() const { return options_.min_weight || options_.max_weight; }
  void apply_thresholds(ShardedGraph& graph);

  Comm& comm_;
  ReadOptions options_;
  std::vector<Source> sources_;
  std::vector<std::string> files_;
  std::unique_ptr<ContainerReader> stored_;
};

/// Orders a graph that has just been read, and books the time of both steps.
void finish_reading(Comm& comm, ShardedGraph& graph, bool needs_order, Ledger& ledger);

/// Builds an index and books the time.
SimilarityIndex index_graph(Comm& comm, ShardedGraph graph, const IndexRecipe& recipe,
                            Ledger& ledger);

}  // namespace shardscan
