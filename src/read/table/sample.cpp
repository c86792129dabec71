#include "read/table/sample.hpp"

#include "read/stream/lines.hpp"
#include "read/table/delimiter.hpp"

namespace shardscan {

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

void sample_rows(std::string_view text, size_t most, Sample& sample) {
  constexpr size_t kMostFields = size_t{1} << 20;
  const Dialect& dialect = sample.dialect;
  RowSplitter splitter(dialect.delimiter, dialect.trim);
  most += sample.rows.size();
  std::string_view rest = text;
  size_t fields = 0;
  for (u64 line = 1; !rest.empty() && sample.rows.size() < most; ++line) {
    if (fields > kMostFields && sample.rows.size() > 3) break;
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
    if (splitter.filled() == 0 || (comment && sample.rows.size() > kMostTitleRows)) continue;
    SampleRow& row = comment ? sample.comments[sample.rows.size()] : sample.rows.emplace_back();
    row = {{splitter.fields().begin(), splitter.fields().end()},
           trim(start.substr(0, start.size() - rest.size())),
           first_line,
           line,
           text.size() - rest.size()};
    fields += row.fields.size();
  }
  sample.is_whole_file = rest.empty();
}

Sample take_sample(const Head& head, std::span<const std::string> windows, const Request& request) {
  constexpr size_t kHeadRows = 1024, kWindowRows = 256;
  Sample sample;
  Dialect& dialect = sample.dialect;
  dialect.comment_marks = request.options.comments.value_or("#%");
  std::string_view rest = head.text;
  const std::string_view first = take_line(rest);
  sample.declares_delimiter = first.size() == 5 && to_lower(first).starts_with("sep=");
  sample.is_result = first.starts_with("vertex\tcluster\trole\talso_in") ||
                     first.starts_with("vertex,cluster,role,also_in");
  if (sample.is_result) {
    dialect.delimiter = first[6];
    if (dialect.delimiter == '\t') dialect.trim = Trim::nothing;
    dialect.comment_marks.clear();
  } else {
    dialect.delimiter = request.options.delimiter != "auto" ? request.options.delimiter[0]
                        : sample.declares_delimiter         ? first[4]
                                                            : guess_delimiter(head.text, dialect);
    // In a plain list of names, blanks belong to the names.
    std::string_view words = first;
    if (request.lists_vertices && dialect.delimiter == kBlanks && !parse_unsigned(take_word(words)))
      dialect.delimiter = '\t';
  }
  sample_rows(head.text, kHeadRows, sample);
  const bool is_whole_file = head.is_whole_file && sample.is_whole_file;
  const size_t head_rows = sample.rows.size();

  // A window may begin inside quotes, if rows span lines.
  const std::string_view unseen =
      head.text.substr(head_rows == 0 ? 0 : sample.rows.back().end_offset);
  if (!is_whole_file && !has_row_spanning_lines(dialect, head.text)) {
    for (const std::string& window : windows) {
      if (!has_row_spanning_lines(dialect, window)) sample_rows(window, kWindowRows, sample);
    }
    for (size_t third = 0; third < 3 && head.is_whole_file; ++third) {
      std::string_view window = unseen.substr(0, even_split(unseen.size(), third + 1, 3));
      window = window.substr(0, whole_lines(window))
                   .substr(std::min(whole_lines(window), even_split(unseen.size(), third, 3)));
      take_line(window);
      sample_rows(window, kWindowRows, sample);
    }
  }
  for (SampleRow& row : std::span(sample.rows).subspan(head_rows))
    row.line = row.last_line = row.end_offset = 0;
  sample.is_whole_file = is_whole_file;
  sample.spans_file = is_whole_file || sample.rows.size() > head_rows;
  return sample;
}

}  // namespace shardscan
