#pragma once

#include "read/plan/layout.hpp"
#include "read/table/sample.hpp"

namespace shardscan {

/// What stands above a table's rows.
struct Heading {
  /// The header's fields; none if there is no header.
  std::vector<std::string> words;
  u64 line = 0;
  /// How many of the sample's rows it takes up, titles included.
  size_t rows = 0;
  /// If the last of those may yet be an edge.
  Held held = Held::nothing;
  /// The header is a comment, so other comments may look like rows.
  bool is_comment = false;
  /// See Layout::stated_counts.
  std::vector<u64> counts{};

  /// Whether `words` can be trusted to describe the columns.
  [[nodiscard]] bool names_columns() const { return !words.empty() && held != Held::likely_edge; }
};

Heading find_heading(const Sample& sample, const Request& request);

/// A layout whose body is the rows below the heading, in the sample's dialect.
Layout layout_below(const Sample& sample, const Heading& heading, const ReadOptions& options);

}  // namespace shardscan
