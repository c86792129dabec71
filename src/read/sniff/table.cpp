#include "read/sniff/table.hpp"

#include <fmt/ranges.h>

#include "read/io/encoding.hpp"
#include "read/io/listing.hpp"
#include "read/parse/text_rows.hpp"
#include "read/sniff/blast.hpp"
#include "read/sniff/delimiter.hpp"
#include "read/sniff/header.hpp"

namespace shardscan {
namespace {

/// Without its line end. Blanks at the end of a cell may be part of a name.
std::string_view text_of_row(std::string_view row, const Dialect& dialect) {
  if (dialect.delimiter == kBlanks || trim(row).ends_with('}')) return trim(row);
  return row.substr(0, row.find_last_not_of("\r\n") + 1);
}

}  // namespace

size_t SampleRow::width() const {
  size_t count = 0;
  for (size_t column = 0; column < fields.size(); ++column) {
    if (column >= 2 && (fields[column] == "#" || fields[column].starts_with('{'))) break;
    if (!fields[column].empty()) count = column + 1;
  }
  return count;
}

std::pair<size_t, size_t> width_range(SampleRows rows) {
  const auto [narrowest, widest] = std::ranges::minmax_element(rows, {}, &SampleRow::width);
  return {narrowest->width(), widest->width()};
}

bool has_rows_run_together(SampleRows rows) {
  if (rows.size() < 8) return false;
  const size_t usual = width_range(rows).first;
  const size_t wider = count_rows(rows, [&](auto& row) { return row.width() > usual; });
  return usual > 1 && wider > 0 && wider <= 1 + rows.size() / 20 &&
         wider == count_rows(rows, [&](auto& row) { return (row.width() + 1) / 2 == usual; });
}

bool sample_rows(std::string_view text, size_t most, SampledTable& table) {
  constexpr size_t kMostFields = size_t{1} << 20;
  const Dialect& dialect = table.dialect;
  RowSplitter splitter(dialect.delimiter, dialect.trim);
  most += table.rows.size();
  std::string_view rest = text;
  size_t fields = 0;
  for (u64 line = 1; !rest.empty() && table.rows.size() < most; ++line) {
    if (fields > kMostFields && table.rows.size() > 3) break;
    const std::string_view start = rest;
    const bool comment = starts_with_comment(dialect, rest);
    if (comment) {
      std::string_view words = trim(take_line(rest));
      words.remove_prefix(std::min(words.size(), words.find_first_not_of(dialect.comment_marks)));
      splitter.take(words);
    } else {
      splitter.take(rest);
    }
    const u64 first_line = std::exchange(line, line + splitter.inner_line_ends());
    if (splitter.filled() == 0 || (comment && table.rows.size() > kMostTitleRows)) continue;
    SampleRow& row = comment ? table.comments[table.rows.size()] : table.rows.emplace_back();
    row = {{splitter.fields().begin(), splitter.fields().end()},
           std::string(text_of_row(start.substr(0, start.size() - rest.size()), dialect)),
           first_line,
           line,
           text.size() - rest.size()};
    fields += row.fields.size();
  }
  return rest.empty();
}

SampledTable sniff_table(const Sample& sample, const Request& request) {
  constexpr size_t kHeadRows = 1024, kWindowRows = 256;
  const ReadOptions& options = request.options;
  SampledTable table{{.comment_marks = options.comments.value_or("#%")}};
  Dialect& dialect = table.dialect;
  std::string_view rest = sample.head;
  const std::string_view first = take_line(rest);
  // Some spreadsheets ask for such a line.
  const bool declares_delimiter = first.size() == 5 && to_lower(first).starts_with("sep=");
  table.is_result = first.starts_with("vertex\tcluster\trole\talso_in") ||
                    first.starts_with("vertex,cluster,role,also_in");
  if (table.is_result) {
    dialect = {first[6], first[6] == '\t' ? Trim::nothing : Trim::fully};
  } else {
    dialect.delimiter = options.delimiter != "auto" ? options.delimiter[0]
                        : declares_delimiter        ? first[4]
                                                    : guess_delimiter(sample.head, dialect);
    // In a plain list of names, blanks belong to the names.
    std::string_view words = first;
    if (request.wants_one_column() && dialect.delimiter == kBlanks &&
        !parse_unsigned(take_word(words)) && !rest.starts_with("\"1\" "))
      dialect.delimiter = '\t';
    if (request.rows == RowsAre::names && dialect.delimiter == ',' &&
        rest.find_first_of("0123456789\"") != 0 && first.find(", ") != std::string_view::npos)
      dialect.delimiter = '\t';
  }
  table.is_whole = sample_rows(sample.head, kHeadRows, table) && sample.is_whole_file;

  // A window may begin inside quotes, if rows span lines.
  const size_t head_rows = table.rows.size();
  if (!table.is_whole && head_rows > 0 && !has_row_spanning_lines(dialect, sample.head)) {
    std::vector<std::string_view> windows(sample.windows.begin(), sample.windows.end());
    if (sample.is_whole_file)
      windows = cut_evenly(sample.head.substr(table.rows.back().end_offset), 3);
    for (const std::string_view window : windows) {
      if (!has_row_spanning_lines(dialect, window)) sample_rows(window, kWindowRows, table);
    }
  }
  for (SampleRow& row : std::span(table.rows).subspan(head_rows))
    row.line = row.last_line = row.end_offset = 0;
  table.preamble = options.format == "blast" && request.rows == RowsAre::edges
                       ? preamble_of_hits(table, options)
                       : find_preamble(table, declares_delimiter && head_rows > 0 ? 1 : 0, request);
  return table;
}

SampledTable table_of(std::vector<std::string> header, std::vector<std::vector<std::string>> rows,
                      bool is_whole) {
  SampledTable table{.dialect = {','}, .preamble = {header, 0, 1}, .is_whole = is_whole};
  rows.insert(rows.begin(), std::move(header));
  for (std::vector<std::string>& cells : rows) {
    cells.resize(table.preamble.words.size());
    std::string text = fmt::format("{}", fmt::join(cells, ","));
    table.rows.push_back({std::move(cells), std::move(text)});
  }
  return table;
}

Spec spec_below(const SampledTable& table, const Preamble& preamble, BodySpec body,
                std::string description) {
  Spec spec{std::move(body), std::move(description)};
  for (const SampleRow& row : std::span(table.rows).first(preamble.rows)) {
    spec.body_offset = row.end_offset;
    spec.lines_before = row.last_line;
    if (row.line == preamble.line) continue;
    spec.left_out.push_back(
        fmt::format("line {}, {}, {}", row.line, excerpt(row.text),
                    preamble.counts.empty() ? "stands above the table" : "gives a count"));
  }
  return spec;
}

std::string describe_first_rows(const SampledTable& table) {
  std::vector<std::string> rows;
  const size_t first = table.preamble.rows - std::min<size_t>(table.preamble.rows, 1);
  for (size_t at = first; at < std::min(first + 3, table.rows.size()); ++at) {
    const std::string& text = table.rows[at].text;
    rows.push_back(excerpt(is_utf8(text) ? text : from_windows_1252(text)));
  }
  return (rows.size() == 1 ? "its one row is " : "its first rows are ") + describe_several(rows);
}

}  // namespace shardscan
