#pragma once

#include <string>

#include "base/reporter.hpp"
#include "graph/merge_weights.hpp"
#include "shardscan/reading.hpp"

namespace shardscan {

enum class WeightUse : u8 {
  ignore,
  /// Kept if the file has them and all are valid.
  if_valid,
  required,
};

/// What a file's rows are wanted as.
enum class RowsAre : u8 {
  /// Or groups and their members, if the options say so.
  edges,
  /// Pairs of a vertex and its label.
  labels,
  /// Each row names one vertex, and is read as a self-loop.
  vertices,
  /// Row i names vertex i: see NameListSpec.
  names,
};

/// What the reader is asked for.
struct Request {
  ReadOptions options;
  WeightUse weights = WeightUse::ignore;
  RowsAre rows = RowsAre::edges;
  /// For labels: they are this attribute of a graph file's vertices, and not a table's column.
  std::string label_attribute{};
  /// The option that names the columns, for messages.
  Option columns_option = option::columns;
  /// An input without edges or vertices is no error.
  bool may_be_empty = false;
  /// For vertices: whether the graph that they are added to has numbers for names.
  bool has_numeric_names = false;
  /// A row whose weight is outside it only declares its ends. It is not applied to formats that
  /// have Format::sums_repeated_entries.
  WeightRange kept_weights{};
  /// The weights are wanted for nothing but `kept_weights`.
  bool only_filters_by_weight = false;
  /// For labels: they are the column "id" of an earlier result, or else its column "cluster".
  bool wants_ids = false;

  [[nodiscard]] bool wants_labels() const { return rows == RowsAre::labels; }
  [[nodiscard]] bool wants_one_column() const { return rows >= RowsAre::vertices; }
  [[nodiscard]] bool has_where() const { return rows == RowsAre::edges && !options.where.empty(); }
  [[nodiscard]] bool has_weight_expression() const {
    return rows == RowsAre::edges && !options.weight.empty();
  }
  /// The rows are memberships of groups.
  [[nodiscard]] bool lists_groups() const { return options.format.starts_with("group"); }
};

/// Fails, as bad usage, on reading options that no file could satisfy. It returns them normalised:
/// the format in lower case, a delimiter as one character, and the comments "none" as "".
ReadOptions checked_options(ReadOptions options);

/// From a name that checked_options accepts.
MergeWeights merge_weights_named(std::string_view name);

WeightRange thresholds_of(const ReadOptions& options);
/// Those of the thresholds that give the same graph when applied to rows, before repeats are
/// merged.
WeightRange thresholds_for_rows(const ReadOptions& options);

/// Says that those of the `unused` options that are set have no effect `when`. An empty list stands
/// for all the options about how a file is parsed.
void notice_unused_options(const Reporter& reporter, const ReadOptions& options,
                           const std::vector<Option>& unused, std::string_view when);

}  // namespace shardscan
