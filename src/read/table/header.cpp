#include "read/table/header.hpp"

#include <functional>
#include <set>

#include "base/text.hpp"
#include "read/table/column_words.hpp"
#include "read/table/values.hpp"

namespace shardscan {
namespace {

bool is_numeric(const SampleRow& row) { return is_number(row.field(0)) && is_number(row.field(1)); }

std::string_view without_number(std::string_view name) {
  return name.substr(0, name.find_last_not_of("0123456789") + 1);
}

/// Whether a word is also a name in `below`, or is numbered like the names there.
bool occurs_in(std::string_view word, const SampleRow& own, SampleRows below) {
  return std::ranges::any_of(below, [&](const SampleRow& row) {
    const auto is_like = [&](const std::string& field) {
      return without_number(field) == without_number(word);
    };
    return row.fields != own.fields &&
           std::any_of(row.fields.begin(),
                       row.fields.begin() + std::min<size_t>(row.fields.size(), 8), is_like);
  });
}

bool has_column_words(const SampleRow& row, SampleRows below, const Request& request) {
  const auto is_requested = [&](const std::string& wanted) {
    return !parse_unsigned(wanted) && column_called(row.fields, wanted);
  };
  if (std::ranges::any_of(request.options.columns, is_requested)) return true;
  const auto are_new = [&](u32 first, u32 second) {
    return !occurs_in(row.fields[first], row, below) && !occurs_in(row.fields[second], row, below);
  };
  if (request.lists_groups()) {
    return row.width() > 1 && is_column_word(row.fields[1]) &&
           std::ranges::none_of(row.fields[1], is_digit) && are_new(0, 1);
  }
  if (request.labels) {
    const auto vertex = find_vertex_column(row.fields), group = find_group_column(row.fields);
    return vertex && group && are_new(*vertex, *group);
  }
  // Rows may have "weight" before each value.
  const u32 weight = find_weight_column(row.fields).value_or(0);
  const auto repeats_word = [&](const SampleRow& later) {
    return later.fields != row.fields && later.field(weight) == row.fields[weight];
  };
  if (weight > 1 && !row.text.ends_with('}') && std::ranges::none_of(below, repeats_word))
    return true;
  // "v1 v2" and "from to" are also edges of somebody's graph; "source,target" hardly is.
  return std::ranges::any_of(find_named_pairs(row.fields), [&](const NamedPair& pair) {
    return (normal_form(row.fields[pair.source]) == "source" &&
            normal_form(row.fields[pair.target]) == "target") ||
           (pair.is_plain && are_new(pair.source, pair.target));
  });
}

/// Whether the row has a word above a column in which all the later rows have numbers or times.
bool heads_values(const SampleRow& row, SampleRows below, size_t from_column) {
  const auto is_value = [](std::string_view cell) { return is_number(cell) || is_time(cell); };
  for (size_t column = from_column; column < std::min<size_t>(row.width(), 64); ++column) {
    const std::string_view word = row.field(column);
    if (word.empty() || parse_real(word) || is_time(word) || is_missing_marker(word)) continue;
    size_t values = 0;
    const bool only_values = std::ranges::all_of(below, [&](const SampleRow& later) {
      const std::string_view cell = later.field(column);
      values += is_value(cell) ? 1 : 0;
      return is_value(cell) || cell.empty() || is_missing_marker(cell) ||
             later.fields == row.fields;
    });
    if (only_values && 2 * values > below.size()) return true;
  }
  return false;
}

/// pandas heads the columns of a frame that has no names for them with 0, 1 and so on.
bool numbers_columns_of_names(const SampleRow& row, SampleRows below) {
  for (size_t column = 0; column < row.width(); ++column) {
    if (row.field(column) != std::to_string(column)) return false;
  }
  return row.width() >= 2 && below.size() >= 3 &&
         std::ranges::none_of(below, [&](const SampleRow& later) {
           return later.fields != row.fields &&
                  (is_number(later.field(0)) || is_number(later.field(1)));
         });
}

/// Whether the word is spelt unlike the names below it, which have few spellings.
bool stands_out(const SampleRow& row, SampleRows below, size_t column, size_t most_shapes) {
  std::set<std::string> shapes;
  for (const SampleRow& later : below) {
    if (later.fields != row.fields) shapes.insert(shape_of(later.field(column)));
  }
  return shapes.size() <= most_shapes && !shapes.contains(shape_of(row.field(column)));
}

/// For a first row of words that no list of words settles.
Held judge_first_row(const SampleRow& row, SampleRows below) {
  const auto is_word = [](const std::string& field) {
    return !is_number(field) && !is_time(field) && !is_missing_marker(field);
  };
  if (row.width() < 2 ||
      !std::all_of(row.fields.begin(), row.fields.begin() + row.width(), is_word))
    return Held::nothing;
  const auto is_numbers = [&](const SampleRow& later) {
    const auto is_end = [](std::string_view cell) {
      return is_number(cell) || is_missing_marker(cell);
    };
    return (is_end(later.field(0)) && is_end(later.field(1))) || later.width() < 2 ||
           later.fields == row.fields;
  };
  const auto has_no_ends = [](const SampleRow& later) {
    return is_missing_marker(later.field(0)) && is_missing_marker(later.field(1));
  };
  if (std::ranges::all_of(below, is_numbers) && !std::ranges::all_of(below, has_no_ends))
    return Held::above_numbers;
  if (occurs_in(row.fields[0], row, below) || occurs_in(row.fields[1], row, below))
    return Held::nothing;
  const bool is_paired = !find_named_pairs(row.fields).empty();
  const size_t most_shapes = is_paired ? below.size() : 2;
  const bool is_unlike = below.size() >= 4 && (stands_out(row, below, 0, most_shapes) ||
                                               stands_out(row, below, 1, most_shapes));
  if (is_unlike || (is_column_word(row.fields[0]) && is_column_word(row.fields[1])))
    return Held::likely_header;
  const auto has_digit = [](const std::string& field) {
    return std::ranges::any_of(field, is_digit);
  };
  return is_paired || (!has_digit(row.fields[0]) && !has_digit(row.fields[1])) ? Held::likely_edge
                                                                               : Held::nothing;
}

/// The row that heads a list of vertices. Any above it are titles, which have blanks where no name
/// has.
std::optional<size_t> find_vertex_heading(SampleRows rows) {
  const auto is_heading = [](const std::string& word) {
    return is_column_word(word) && !std::ranges::any_of(word, is_digit);
  };
  const auto has_blank = [](std::string_view text) { return text.find(' ') != text.npos; };
  for (size_t index = std::min(rows.size(), kMostTitleRows + 1); index-- > 0;) {
    const SampleRows below = rows.subspan(index + 1);
    const auto all_names = [&](const auto& holds) {
      return !below.empty() &&
             std::ranges::all_of(below, [&](const SampleRow& row) { return holds(row.field(0)); });
    };
    const bool follows_titles =
        std::ranges::all_of(rows.first(index), has_blank, &SampleRow::text) &&
        all_names(std::not_fn(has_blank));
    // Further down, a word such as "city" is more likely a name.
    const bool is_headed = index == 0 ? std::ranges::any_of(rows[0].fields, is_heading)
                                      : find_vertex_column(rows[index].fields).has_value();
    if ((index == 0 || follows_titles) &&
        (is_headed || (!is_number(rows[index].field(0)) && all_names(is_number))))
      return index;
  }
  return std::nullopt;
}

}  // namespace

Heading find_heading(const Sample& sample, const Request& request) {
  const size_t skipped = sample.declares_delimiter && !sample.rows.empty() ? 1 : 0;
  const SampleRows rows = std::span(sample.rows).subspan(skipped);
  const auto at = [&](size_t index, Held held = Held::nothing) {
    Heading heading{rows[index].fields, rows[index].line, skipped + index + 1, held};
    heading.words.resize(std::max<size_t>(rows[index].width(), 1));
    return heading;
  };
  Heading none{{}, 0, skipped};
  if (rows.empty() || request.options.header == "no") return none;
  if (sample.is_result) return at(0);
  if (request.lists_vertices) {
    const std::optional<size_t> index = find_vertex_heading(rows);
    return index || request.options.header == "yes" ? at(index.value_or(0)) : none;
  }

  for (size_t index = 0; index < std::min(rows.size(), kMostTitleRows + 1); ++index) {
    if (is_numeric(rows[index]) || rows[index].line == 0) break;
    if (has_column_words(rows[index], rows.subspan(index + 1), request)) return at(index);
  }
  for (size_t titles = 0; titles + skipped <= kMostTitleRows && titles < rows.size(); ++titles) {
    const SampleRow& comment = sample.comments[skipped + titles];
    const SampleRows below = rows.subspan(titles);
    const auto is_title = [&](const SampleRow& row) {
      return !is_numeric(row) && row.width() != comment.width() &&
             !occurs_in(row.field(0), row, below);
    };
    if (request.options.header != "yes" && comment.width() == below[0].width() &&
        std::ranges::all_of(rows.first(titles), is_title) &&
        has_column_words(comment, below, request))
      return {comment.fields, comment.line, skipped + titles, Held::nothing, true};
  }

  // Textbooks give the numbers of vertices and edges on lines of their own.
  const auto is_count = [](const SampleRow& row) {
    return row.width() == 1 && parse_unsigned(row.field(0));
  };
  if (rows.size() > 2 && is_count(rows[0]) && is_count(rows[1]) && is_numeric(rows[2]) &&
      request.options.header == "auto" && !request.labels) {
    none.rows += 2;
    none.counts = {*parse_unsigned(rows[0].field(0)), *parse_unsigned(rows[1].field(0))};
    return none;
  }

  // A title has other columns than the table below it.
  size_t first = 0;
  while (first + 2 < rows.size() && first < kMostTitleRows && !is_numeric(rows[first]) &&
         !is_numeric(rows[first + 1]) && rows[first].width() != rows[first + 1].width() &&
         is_numeric(rows[first + 2]) && rows[first + 1].line > 0) {
    ++first;
  }
  const SampleRow& row = rows[first];
  const SampleRows below = rows.subspan(first + 1);
  if (request.options.header == "yes") return at(first);
  if (below.empty()) return none;
  const bool over_row_names = row.field(0).empty() && row.width() > 2 && !below[0].field(0).empty();
  const bool has_more_columns = row.width() > 2 && !is_number(row.field(1));
  if (over_row_names || numbers_columns_of_names(row, below) ||
      heads_values(row, below, request.labels || has_more_columns ? 0 : 2))
    return at(first);
  const Held held = judge_first_row(row, below);
  if (held == Held::above_numbers && (first > 0 || request.labels)) return at(first);
  if (row.width() == 1 && !is_number(row.field(0)) && std::ranges::all_of(below, is_numeric))
    return at(first);
  if (request.labels) return held == Held::likely_header ? at(first) : none;
  return held == Held::nothing || first > 0 ? none : at(first, held);
}

Layout layout_below(const Sample& sample, const Heading& heading, const ReadOptions& options) {
  Layout layout;
  layout.dialect = sample.dialect;
  layout.dialect.header = heading.words;
  layout.dialect.marked_rows = heading.names_columns() && !heading.is_comment &&
                               sample.dialect.delimiter != kBlanks && !options.comments;
  if (heading.rows == 0) return layout;
  const SampleRow& last = sample.rows[heading.rows - 1];
  layout.body_offset = last.end_offset;
  layout.lines_before = last.last_line;
  layout.held = heading.held;
  layout.stated_counts = heading.counts;
  if (heading.held != Held::nothing) layout.held_row = last.text;
  return layout;
}

}  // namespace shardscan
