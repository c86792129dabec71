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

/// What the reader is asked for.
struct Request {
  ReadOptions options;
  WeightUse weights = WeightUse::ignore;
  /// The rows wanted are (vertex, label) pairs and not edges.
  bool labels = false;
  /// With `labels`: they are this attribute of a graph file's vertices, and not a table's column.
  std::string label_attribute{};
  /// With `labels`: the flag that names the columns, for messages.
  const char* columns_flag = "--truth-columns";
  /// Each row names one vertex, and is read as a self-loop.
  bool lists_vertices = false;
  /// An input without edges or vertices is no error.
  bool may_be_empty = false;

  /// Each row is a group and a member.
  [[nodiscard]] bool lists_groups() const { return options.format == "groups"; }
};

/// Fails, as bad usage, on reading options that no file could satisfy. Spellings are made plain.
ReadOptions checked_options(ReadOptions options);

/// From a name that checked_options accepts.
MergeWeights merge_weights_named(std::string_view name);

/// Says that those of the flags that are set have no effect `when`. They have blanks between them,
/// and none stands for all but the thresholds.
void notice_unused_options(const Reporter& reporter, const ReadOptions& options,
                           std::string_view flags, std::string_view when);

}  // namespace shardscan
