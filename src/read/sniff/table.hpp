#pragma once

#include <span>

#include "read/request.hpp"
#include "read/sniff/sample.hpp"
#include "read/spec.hpp"

// A sample as rows of cells. Text, Parquet, Arrow, JSON and data frames all take this form.
namespace shardscan {

struct SampleRow {
  std::vector<std::string> fields;
  std::string text{};
  /// Its first and last lines, and the byte after it. All are 0 for a row from beyond the head, and
  /// in a table that is not text.
  u64 line = 0, last_line = 0, end_offset = 0;

  [[nodiscard]] std::string_view field(size_t column) const {
    return column < fields.size() ? std::string_view(fields[column]) : std::string_view();
  }
  /// The fields up to the last one that is not empty, or to a comment or dictionary after the
  /// names.
  [[nodiscard]] size_t width() const;
  void serialize(auto& to, unsigned /*version*/) { to& fields& text& line& last_line& end_offset; }
};
using SampleRows = std::span<const SampleRow>;
using Header = std::span<const std::string>;

/// All that stands above a table's rows: titles, counts and the header. Elsewhere in sniff/, a
/// heading is the name of one column.
struct Preamble {
  /// The header's fields; none if there is no header.
  std::vector<std::string> words;
  u64 line = 0;
  /// How many of the sample's rows it takes up, titles included.
  size_t rows = 0;
  /// Whether the last of those may yet be an edge.
  Doubt doubt = Doubt::none;
  /// The header is a comment line, as in SNAP's files. It is then SampledTable::comments[rows].
  bool is_comment = false;
  /// See Spec::stated_counts.
  std::vector<u64> counts{};

  void serialize(auto& to, unsigned /*version*/) {
    to& words& line& rows& doubt& is_comment& counts;
  }
};

/// Rows of title that may stand above a header.
inline constexpr size_t kMostTitleRows = 3;

struct SampledTable {
  Dialect dialect;
  /// Without comments and empty rows, in the file's order.
  std::vector<SampleRow> rows{};
  /// The last comment before each of the first few rows, which may be a header.
  std::vector<SampleRow> comments = std::vector<SampleRow>(kMostTitleRows + 1);
  Preamble preamble{};
  /// The sample holds every row of the input.
  bool is_whole = false;
  /// It begins with the header of a table that shardscan wrote.
  bool is_result = false;
  /// Its cells stand for values in memory or in JSON, whose spelling shows nothing about its shape.
  bool holds_objects = false;

  [[nodiscard]] SampleRows body() const { return std::span(rows).subspan(preamble.rows); }
  /// The words that can be trusted to describe the columns.
  [[nodiscard]] Header header() const {
    return preamble.doubt == Doubt::likely_edge ? Header() : preamble.words;
  }
  void serialize(auto& to, unsigned /*version*/) {
    to& dialect& rows& comments& preamble& is_whole& is_result;
  }
};

/// Finds the dialect and the heading of delimited text.
SampledTable sniff_table(const Sample& sample, const Request& request);
/// For a table that is not text.
SampledTable table_of(std::vector<std::string> header, std::vector<std::vector<std::string>> rows,
                      bool is_whole);

/// Appends at most `most` of the rows of `text`, and returns whether those were all.
bool sample_rows(std::string_view text, size_t most, SampledTable& table);

/// A spec whose body begins below the heading.
Spec spec_below(const SampledTable& table, const Preamble& preamble, BodySpec body,
                std::string description);

template <class Holds>
size_t count_rows(SampleRows rows, const Holds& holds) {
  return std::ranges::count_if(rows, holds);
}

/// The least and the greatest width of rows, of which there must be some.
std::pair<size_t, size_t> width_range(SampleRows rows);

/// Whether the rows have one width, but for a few that are as wide as two rows on one line.
bool has_rows_run_together(SampleRows rows);

/// For a refusal: "its first rows are 'a,b', '1,2' and '2,3'".
std::string describe_first_rows(const SampledTable& table);

}  // namespace shardscan
