#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include <array>
#include "read/plan/request.hpp"
#include "read/table/dialect.hpp"

// Rows from several places in a delimited file, from which its dialect is decided.
namespace shardscan {

/// The start of a file's content; if it is text, in whole lines.
struct Head {
  std::string_view text;
  bool is_whole_file = false;
};

struct SampleRow {
  std::vector<std::string> fields;
  std::string_view text;
  /// Its line's number; and where the next row begins, in lines and in bytes. All are 0 for a row
  /// from beyond the head.
  u64 line = 0, last_line = 0, end_offset = 0;

  [[nodiscard]] std::string_view field(size_t column) const {
    return column < fields.size() ? std::string_view(fields[column]) : std::string_view();
  }
  /// The fields up to the last one that is not empty, or to a comment or dictionary after the
  /// names.
  [[nodiscard]] size_t width() const;
};
using SampleRows = std::span<const SampleRow>;

/// Rows of title that may stand above a header.
inline constexpr size_t kMostTitleRows = 3;

struct Sample {
  /// Its delimiter, trim and comment marks.
  Dialect dialect;
  /// Without comments and empty rows, in the file's order.
  std::vector<SampleRow> rows;
  /// The last comment before each of the first few rows, which may be a header.
  std::array<SampleRow, kMostTitleRows + 1> comments;
  /// The first row only says "sep=" and the delimiter, as some spreadsheets ask.
  bool declares_delimiter = false;
  /// It begins with the header of a table that shardscan wrote.
  bool is_result = false;
  bool is_whole_file = false;
  /// The rows are the whole file, or come from all over it.
  bool spans_file = false;
};

/// `windows` are runs of whole lines from later in the file.
Sample take_sample(const Head& head, std::span<const std::string> windows, const Request& request);

/// Appends at most `most` of the rows of `text`.
void sample_rows(std::string_view text, size_t most, Sample& sample);

template <class Holds>
size_t count_rows(SampleRows rows, const Holds& holds) {
  return std::ranges::count_if(rows, holds);
}

/// The least and the greatest width of rows, of which there must be some.
std::pair<size_t, size_t> width_range(SampleRows rows);

}  // namespace shardscan
