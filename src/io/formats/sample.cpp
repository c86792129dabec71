#include "io/formats/sample.hpp"

#include <algorithm>
#include <map>

#include "io/formats/edge_list.hpp"
#include "io/text/delimited.hpp"
#include "io/text/lines.hpp"

namespace shardscan {
namespace {

constexpr size_t kMostRows = 200;

/// The rows past any title and header.
std::span<const SampleRow> later_rows(const Sample& sample) {
  return std::span(sample.rows).subspan(std::min<size_t>(4, sample.rows.size() / 2));
}

template <class Holds>
size_t count_rows(std::span<const SampleRow> rows, const Holds& holds) {
  return std::count_if(rows.begin(), rows.end(), holds);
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

Sample take_sample(const Head& head, const Dialect& dialect) {
  Sample sample;
  RowSplitter splitter(dialect.delimiter, dialect.trim);
  std::string_view rest = head.text;
  for (u64 line = 1; !rest.empty() && sample.rows.size() < kMostRows; ++line) {
    const std::string_view start = rest;
    const bool comment = starts_with_comment(dialect, rest);
    if (comment) {
      std::string_view words = trim(take_line(rest));
      words.remove_prefix(std::min(words.size(), words.find_first_not_of(dialect.comment_marks)));
      splitter.take(words);
    } else {
      splitter.take(rest);
    }
    const std::string_view text = trim(start.substr(0, start.size() - rest.size()));
    const u64 first_line = std::exchange(line, line + splitter.inner_line_ends());
    if (splitter.filled() == 0 || (comment && !sample.rows.empty())) continue;
    SampleRow& row = comment ? sample.comment : sample.rows.emplace_back();
    row = {{splitter.fields().begin(), splitter.fields().end()},
           text,
           first_line,
           line,
           head.text.size() - rest.size()};
  }
  sample.is_whole_file = head.is_whole_file && rest.empty();
  return sample;
}

char guess_delimiter(const Head& head, Dialect dialect) {
  char best = kBlanks;
  double best_share = 0.5;
  bool tabs_are_regular = false;
  for (const char delimiter : {'\t', ';', ',', '|'}) {
    dialect.delimiter = delimiter;
    const Sample sample = take_sample(head, dialect);
    const auto rows = later_rows(sample);
    const size_t split = count_rows(rows, [](const SampleRow& row) {
      // Commas inside a networkx dictionary separate nothing.
      return row.fields.size() >= 2 && row.fields[0].find(" {") == std::string::npos;
    });
    const double share =
        static_cast<double>(split) / static_cast<double>(std::max<size_t>(rows.size(), 1));
    if (share <= best_share) continue;
    best = delimiter;
    best_share = share;
    // Runs of tabs that line columns up are blanks; otherwise an empty cell keeps its place.
    tabs_are_regular = delimiter == '\t' && count_rows(sample.rows, [&](const SampleRow& row) {
                                              return row.fields.size() > 2 &&
                                                     row.fields.size() == rows[0].fields.size() &&
                                                     !row.fields[1].empty();
                                            }) > sample.rows.size() / 2;
  }
  if (tabs_are_regular) return best;

  // Two numbers with blanks between them settle it, whatever follows: "1 2 0,5".
  dialect.delimiter = kBlanks;
  const Sample by_blanks = take_sample(head, dialect);
  const auto rows = later_rows(by_blanks);
  const auto is_id = [](std::string_view word) {
    return is_number(word) && word.find(',') == std::string_view::npos;
  };
  const bool numeric = count_rows(rows, [&](const SampleRow& row) {
                         return is_id(row.field(0)) && is_id(row.field(1));
                       }) > rows.size() / 2;
  const bool lined_up =
      best == '\t' && count_rows(rows, [](const SampleRow& row) {
                        return row.width() == 2 && row.text.find("\t\t") != std::string_view::npos;
                      }) > 0;
  return numeric || lined_up ? kBlanks : best;
}

bool names_end_in_blanks(std::string_view body, const Dialect& dialect) {
  if (dialect.delimiter == kBlanks || dialect.trim != Trim::fully) return false;
  // For each name: how it is written, and how often.
  std::map<std::string, std::pair<std::string, u64>> names;
  RowSplitter row(dialect.delimiter, Trim::leading);
  while (!body.empty()) {
    row.take(body);
    for (const u32 column : {dialect.source, dialect.target}) {
      if (column >= row.filled()) continue;
      const std::string_view written = row.fields()[column];
      auto& [spelling, count] = names[std::string(trim(written))];
      if (is_number(trim(written)) || (count++ > 0 && spelling != written)) return false;
      spelling = written;
    }
  }
  u64 padded = 0, mentions = 0;
  for (const auto& [name, use] : names) {
    padded += use.first != name ? 1 : 0;
    mentions += use.first != name ? use.second : 0;
  }
  return mentions > padded && 4 * padded <= names.size();
}

void refuse_other_shapes(std::span<const SampleRow> rows, bool is_whole_file) {
  if (rows.size() < 3) return;
  const auto all_rows = [&](const auto& holds) { return count_rows(rows, holds) == rows.size(); };
  const size_t width = rows[0].width();
  const auto numbers_after_first = [](const SampleRow& row) {
    return std::all_of(row.fields.begin() + 1,
                       row.fields.begin() + std::max<size_t>(row.width(), 1), is_number);
  };

  const bool square =
      is_whole_file ? rows.size() == width || rows.size() + 1 == width : width > rows.size();
  if (width >= 5 && square && all_rows([&](const SampleRow& row) {
        return row.width() == width && numbers_after_first(row);
      })) {
    bad_line(0,
             "this looks like an adjacency matrix, which is not read; if its first two columns are "
             "edges, pass --columns 1,2");
  }
  const auto [narrowest, widest] = std::minmax_element(
      rows.begin(), rows.end(), [](auto& a, auto& b) { return a.width() < b.width(); });
  const auto whole_numbers = [](const SampleRow& row) {
    return std::all_of(row.fields.begin(), row.fields.begin() + row.width(),
                       [](const std::string& field) { return parse_unsigned(field).has_value(); });
  };
  if (widest->width() >= std::max<size_t>(4, narrowest->width() + 2) && all_rows(whole_numbers)) {
    bad_line(widest->line,
             "rows have from {} to {} numbers, as adjacency lists do: pass --format metis, or "
             "--columns 1,2 if the first two are edges",
             narrowest->width(), widest->width());
  }
  // "a pp b" or "1 -> 2": one word stands between the names.
  const std::string_view middle = rows[0].field(1);
  if (width >= 3 && !is_number(middle) && all_rows([&](const SampleRow& row) {
        return row.field(1) == middle && is_number(row.field(0)) == is_number(row.field(2));
      })) {
    bad_line(
        rows[0].line,
        "the second column is always {}: pass --columns 1,3, or --columns 1,2 if that is a vertex",
        excerpt(middle));
  }
}

}  // namespace shardscan
