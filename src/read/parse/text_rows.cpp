#include "read/parse/text_rows.hpp"

#include "read/io/lines.hpp"

namespace shardscan {
namespace {

/// The length of the rows of `text` before the first for which stops(row) holds.
template <class Stops>
size_t rows_until(const Dialect& dialect, std::string_view text, const Stops& stops) {
  if (text.find('"') == std::string_view::npos) return text.size();
  RowSplitter row(dialect.delimiter, dialect.trim);
  for (std::string_view rest = text; !rest.empty();) {
    const size_t before = text.size() - rest.size();
    if (starts_with_comment(dialect, rest)) {
      take_line(rest);
      continue;
    }
    row.take(rest);
    if (stops(row)) return before;
  }
  return text.size();
}

}  // namespace

bool starts_with_comment(const Dialect& dialect, std::string_view text) {
  while (!text.empty() && is_blank(text[0])) text.remove_prefix(1);
  if (text.empty() || dialect.comment_marks.find(text[0]) == std::string::npos) return false;
  const std::string_view line = take_line(text);
  return !dialect.marked_rows || line.size() == 1 || is_blank(line[1]) ||
         line.find(dialect.delimiter) == std::string_view::npos;
}

bool has_row_spanning_lines(const Dialect& dialect, std::string_view text) {
  const auto spans = [](const RowSplitter& row) {
    return row.unclosed() || row.inner_line_ends() > 0;
  };
  return rows_until(dialect, text, spans) < text.size();
}

size_t whole_rows(const Dialect& dialect, std::string_view text) {
  return rows_until(dialect, text, [](const RowSplitter& row) { return row.unclosed(); });
}

u64 count_text_rows(const Dialect& dialect, std::string_view text) {
  u64 count = 0;
  while (!text.empty()) {
    const bool is_comment = starts_with_comment(dialect, text);
    count += !trim(take_line(text)).empty() && !is_comment ? 1 : 0;
  }
  return count;
}

}  // namespace shardscan
