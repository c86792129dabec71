#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>
#include "graph/ordering.hpp"
#include "index/index.hpp"
#include "job/call.hpp"
#include "read/request.hpp"
#include "read/run/labels.hpp"
#include "shardscan/labels.hpp"

namespace shardscan {

// A job may take apart a graph or an index of which it is the only owner.
using SharedGraph = std::shared_ptr<ShardedGraph>;
using SharedIndex = std::shared_ptr<SimilarityIndex>;

/// The graph that a call works on: in files, in the ranks' edges, or kept in memory. Every member
/// function that is not const is collective.
class Input {
 public:
  Input(const Input&) = delete;
  Input& operator=(const Input&) = delete;
  virtual ~Input() = default;

  [[nodiscard]] const std::vector<Source>& sources() const { return sources_; }
  [[nodiscard]] const ReadOptions& options() const { return options_; }
  /// The files that the call reads, and that it therefore must not write.
  [[nodiscard]] virtual std::vector<std::string> files() const;
  /// With those of the labels. Fails if one is missing, or if labels are given in several ways.
  std::vector<std::string> files_with(std::initializer_list<const Labels*> labels);

  [[nodiscard]] bool is_amended_from_memory() const {
    return options_.vertex_list_table || options_.without_table || options_.without_vertices_table;
  }

  /// Whether the graph comes in the order that it is clustered in.
  [[nodiscard]] virtual bool is_ordered() const = 0;
  /// Set if the input is an index.
  [[nodiscard]] virtual std::optional<Measure> index_measure() const { return std::nullopt; }
  /// The measure named, or if none is, an index's own or cosine. An index allows no other.
  [[nodiscard]] Measure measure(const std::string& name) const;

  /// The caller's own, in whatever order it comes.
  virtual ShardedGraph graph(WeightUse weights) = 0;
  /// Ready to be clustered.
  virtual SharedGraph ordered_graph(WeightUse weights, Workload workload);
  /// The input's own index, or one built now. Weights may be left out unless wanted and of use.
  SharedIndex index(Measure measure, bool with_weights);
  /// A label of -1 puts a vertex on its own if `as_result`.
  Labelling labels(const Labels& labels, const ShardedGraph& graph, bool as_result);

 protected:
  /// Collective.
  Input(const Call& call, const ReadOptions& options);

  /// Only if index_measure is set.
  virtual SharedIndex own_index(bool /*with_weights*/) { return nullptr; }
  /// For messages.
  [[nodiscard]] std::string name() const;
  [[nodiscard]] bool has_threshold() const { return options_.min_weight || options_.max_weight; }
  [[nodiscard]] bool is_amended() const {
    return !vertex_names_.empty() || !listed_vertices_.empty() || !unwanted_edges_.empty() ||
           !unwanted_vertices_.empty() || is_amended_from_memory();
  }
  /// Collective. The sources that some paths stand for.
  std::vector<Source> list(const std::vector<std::string>& paths);
  /// Applies ReadOptions::vertex_names, vertex_list, without and without_vertices, in that order.
  void amend(ShardedGraph& graph);
  /// Reads files that change a graph, and so spell their names as it does.
  ShardedGraph read_change(const ShardedGraph& graph, const std::vector<Source>& sources,
                           Request request);
  /// The measure if none is named.
  [[nodiscard]] virtual Measure usual_measure() const {
    return index_measure().value_or(Measure::cosine);
  }
  /// For an input that has no columns.
  void refuse_expressions() const;
  /// Applies the thresholds, and then drops the weights if they were wanted only for those.
  void settle_weights(ShardedGraph& graph, WeightUse weights);

  const Call& call_;
  ReadOptions options_;
  std::vector<Source> sources_;

 private:
  ShardedGraph take_change(const EdgeTable& table);
  ShardedGraph read_vertices(const ShardedGraph& graph, const std::vector<Source>& sources);
  void add_listed_vertices(ShardedGraph& graph);
  void remove_unwanted_edges(ShardedGraph& graph);
  void remove_unwanted_vertices(ShardedGraph& graph);

  std::vector<Source> vertex_names_, listed_vertices_, unwanted_edges_, unwanted_vertices_;
  /// The files in folders that are no sources.
  std::vector<Omission> unlisted_;
};

WeightUse weights_for(Measure measure);

/// Builds an index, on a copy if the graph has other owners, and books the time.
SharedIndex index_graph(const Call& call, SharedGraph graph, const IndexRecipe& recipe);

}  // namespace shardscan
