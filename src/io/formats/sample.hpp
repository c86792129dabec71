#pragma once

#include <span>
#include <string>
#include <vector>

#include "io/formats/layout.hpp"

// The first rows of a delimited file, from which its dialect is decided.
namespace shardscan {

struct SampleRow {
  std::vector<std::string> fields;
  std::string_view text;
  /// Its line's number; and where the next row begins, in lines and in bytes.
  u64 line = 0, last_line = 0, end_offset = 0;

  [[nodiscard]] std::string_view field(size_t column) const {
    return column < fields.size() ? std::string_view(fields[column]) : std::string_view();
  }
  /// The fields up to the last one that is not empty, or to a comment or dictionary after the
  /// names.
  [[nodiscard]] size_t width() const;
};

struct Sample {
  /// Without comments and empty rows.
  std::vector<SampleRow> rows;
  /// The last comment before the first row, which may be a header.
  SampleRow comment;
  bool is_whole_file = false;
};

Sample take_sample(const Head& head, const Dialect& dialect);

/// The delimiter that splits the most rows; blanks if none splits most.
char guess_delimiter(const Head& head, Dialect dialect);

/// Whether blanks after names belong to them and are not padding: a few names have them, each
/// always the same, some more than once.
bool names_end_in_blanks(std::string_view body, const Dialect& dialect);

/// Fails on a file whose first two columns are plainly not the ends of edges.
void refuse_other_shapes(std::span<const SampleRow> rows, bool is_whole_file);

}  // namespace shardscan
