#include "read/sniff/header.hpp"

#include <set>

#include "read/parse/cells.hpp"
#include "read/sniff/columns.hpp"
#include "read/sniff/headings.hpp"

namespace shardscan {
namespace {

bool is_numeric(const SampleRow& row) { return is_number(row.field(0)) && is_number(row.field(1)); }
bool is_gap(std::string_view cell) { return cell.empty() || is_missing_marker(cell); }
bool is_word(std::string_view cell) { return !is_gap(cell) && !parse_real(cell) && !is_time(cell); }
bool has_digit(std::string_view cell) { return std::ranges::any_of(cell, is_digit); }

/// A row beside the others of its table, of which those that repeat it do not count.
struct Compared {
  const SampleRow& row;
  SampleRows others;

  template <class Holds>
  [[nodiscard]] size_t count(const Holds& holds) const {
    return count_rows(others,
                      [&](auto& other) { return holds(other) && other.fields != row.fields; });
  }
  template <class Holds>
  [[nodiscard]] bool all(size_t column, const Holds& holds) const {
    return count([&](const SampleRow& other) { return !holds(other.field(column)); }) == 0;
  }
  /// Whether its word is also a name in the others, or is numbered like the names there.
  [[nodiscard]] bool recurs(size_t column) const {
    const auto stem = [](std::string_view name) {
      return name.substr(0, name.find_last_not_of("0123456789") + 1);
    };
    return count([&, word = stem(row.field(column))](const SampleRow& other) {
             return std::any_of(other.fields.begin(),
                                other.fields.begin() + std::min<size_t>(other.fields.size(), 8),
                                [&](const std::string& field) { return stem(field) == word; });
           }) > 0;
  }
  [[nodiscard]] bool are_new(size_t a, size_t b) const { return !recurs(a) && !recurs(b); }
  /// Whether the others have few shapes (see shape_of) in the column, and its own is none of them.
  [[nodiscard]] bool stands_out(size_t column, size_t most_shapes) const {
    std::set<std::string> shapes;
    for (const SampleRow& other : others) {
      if (other.fields != row.fields) shapes.insert(shape_of(other.field(column)));
    }
    return shapes.size() <= most_shapes && !shapes.contains(shape_of(row.field(column)));
  }
  /// Whether it has a word above a column of numbers or times.
  [[nodiscard]] bool heads_values(size_t from_column) const {
    const auto is_value = [](std::string_view cell) { return is_number(cell) || is_time(cell); };
    for (size_t column = from_column; column < std::min<size_t>(row.width(), 64); ++column) {
      if (is_word(row.field(column)) &&
          all(column, [&](auto cell) { return is_value(cell) || is_gap(cell); }) &&
          2 * count([&](auto& other) { return is_value(other.field(column)); }) > others.size())
        return true;
    }
    return false;
  }

  [[nodiscard]] bool names_ends() const {
    // "v1 v2" and "from to" are also edges of somebody's graph; "source,target" hardly is.
    return std::ranges::any_of(find_named_pairs(row.fields), [&](const NamedPair& pair) {
      return (normal_form(row.fields[pair.source]) == "source" &&
              normal_form(row.fields[pair.target]) == "target") ||
             (pair.names_vertices && are_new(pair.source, pair.target));
    });
  }

  [[nodiscard]] bool has_column_words(const Request& request) const {
    for (const std::string& wanted : request.options.columns) {
      for (const std::string_view name : {std::string_view(wanted), split(wanted, "+")[0]}) {
        if (!parse_unsigned(name) && column_called(row.fields, name)) return true;
      }
    }
    if (request.options.format == "groups") {
      return row.width() > 1 && (is_column_word(row.fields[1]) || names_group(row.fields[1])) &&
             !has_digit(row.fields[1]) && are_new(0, 1);
    }
    if (request.wants_labels()) {
      const auto vertex = find_vertex_column(row.fields), group = find_group_column(row.fields);
      return vertex && group && are_new(*vertex, *group);
    }
    const u32 weight = find_weight_column(row.fields).value_or(0);
    return names_ends() ||
           (weight > 1 && !row.text.ends_with('}') && !recurs(weight) &&
            (are_new(0, 1) || all(weight, [](auto cell) { return !is_word(cell); })));
  }

  /// For a first row of words that no list of words settles.
  [[nodiscard]] Doubt judge() const {
    if (row.width() < 2 ||
        !std::all_of(row.fields.begin(), row.fields.begin() + row.width(), is_word))
      return Doubt::none;
    const auto has_name = [](const SampleRow& other) {
      const auto is_name = [](auto cell) { return !is_number(cell) && !is_missing_marker(cell); };
      return other.width() >= 2 && (is_name(other.field(0)) || is_name(other.field(1)));
    };
    if (count(has_name) == 0 && !(all(0, is_missing_marker) && all(1, is_missing_marker)))
      return Doubt::above_numbers;
    if (!are_new(0, 1)) return Doubt::none;
    const bool is_paired = !find_named_pairs(row.fields).empty();
    const size_t most_shapes = is_paired ? others.size() : 2;
    const auto is_heading = [&](size_t column) {
      const std::string& word = row.fields[column];
      const bool is_unlike =
          stands_out(column, most_shapes) || (!has_digit(word) && all(column, has_digit));
      return !recurs(column) && (names_attribute(word) || (others.size() >= 4 && is_unlike));
    };
    bool is_header = (is_column_word(row.fields[0]) && is_column_word(row.fields[1])) ||
                     !columns_by_side(row.fields, 0, 1).empty();
    for (size_t column = 0; column < std::min<size_t>(row.width(), 8); ++column)
      is_header = is_header || (is_heading(column) && (column < 2 || !has_digit(row.text)));
    if (is_header) return Doubt::likely_header;
    return is_paired || !has_digit(row.fields[0] + row.fields[1]) ? Doubt::likely_edge
                                                                  : Doubt::none;
  }
};

/// The row that heads a list of vertices. Any above it are titles, which have blanks where no name
/// has.
std::optional<size_t> find_vertex_heading(SampleRows rows) {
  const auto is_heading = [](const std::string& word) {
    return is_column_word(word) && !has_digit(word);
  };
  const auto has_blank = [](std::string_view text) { return text.find(' ') != text.npos; };
  for (size_t index = std::min(rows.size(), kMostTitleRows + 1); index-- > 0;) {
    const Compared own{rows[index], rows.subspan(index + 1)};
    const bool follows_titles =
        std::ranges::all_of(rows.first(index), has_blank, &SampleRow::text) &&
        !own.others.empty() && own.all(0, std::not_fn(has_blank));
    // Further down, a word such as "city" is more likely a name.
    const bool is_headed = index == 0 ? std::ranges::any_of(rows[0].fields, is_heading)
                                      : find_vertex_column(rows[index].fields).has_value();
    // pandas heads a column that has no name with 0, and R leaves its row names without a heading.
    const bool is_default =
        index == 0 && !own.others.empty() &&
        ((rows[0].text == "0" && own.all(0, is_word)) ||
         (rows[0].width() == 1 && rows[1].text.starts_with("\"1\"") && rows[1].width() == 2));
    if ((index == 0 || follows_titles) && (is_headed || is_default || own.heads_values(0)))
      return index;
  }
  return std::nullopt;
}

/// Whether rows above a header are titles, and not edges that a later header interrupts.
bool are_titles(SampleRows above, const SampleRow& header, SampleRows below) {
  const std::vector<NamedPair> named = find_named_pairs(header.fields);
  const u32 source = named.empty() ? 0 : named[0].source,
            target = named.empty() ? 1 : named[0].target;
  const auto is_like_edges = [&](const SampleRow& row) {
    const Compared own{row, below};
    return !below.empty() && row.width() == header.width() && !row.field(source).empty() &&
           !own.stands_out(source, below.size()) && !own.stands_out(target, below.size());
  };
  const auto is_edge = [&](const SampleRow& row) {
    return is_like_edges(row) && !Compared{row, below}.are_new(source, target);
  };
  if (std::ranges::any_of(above, is_edge)) return false;
  if (above.empty() || !std::ranges::all_of(above, is_like_edges)) return true;
  bad_line(above[0].line,
           "{} stands above the header, and may be a title or an edge: pass {} if it is a title, "
           "or move the header up",
           excerpt(above[0].text), option::header("yes"));
}

}  // namespace

bool is_further_header(const SampleRow& row, u32 source, SampleRows others) {
  const Compared own{row, others};
  return is_column_word(row.field(source)) &&
         (own.names_ends() ||
          (&row == others.data() && own.heads_values(0) && !own.recurs(source)));
}

Preamble find_preamble(const SampledTable& table, size_t skipped, const Request& request) {
  const std::string& choice = request.options.header;
  const SampleRows rows = std::span(table.rows).subspan(skipped);
  const auto at = [&](size_t index, Doubt doubt = Doubt::none) {
    Preamble preamble{rows[index].fields, rows[index].line, skipped + index + 1, doubt};
    preamble.words.resize(std::max<size_t>(rows[index].width(), 1));
    return preamble;
  };
  const auto compared = [&](size_t index) {
    return Compared{rows[index], rows.subspan(index + 1)};
  };
  Preamble none{{}, 0, skipped};
  if (rows.empty() || choice == "no") return none;
  if (table.is_result) return at(0);
  if (request.wants_one_column() || width_range(rows).second == 1) {
    const std::optional<size_t> index = find_vertex_heading(rows);
    return index || choice == "yes" ? at(index.value_or(0)) : none;
  }

  for (size_t index = 0; index < std::min(rows.size(), kMostTitleRows + 1); ++index) {
    if (is_numeric(rows[index]) || rows[index].line == 0) break;
    if (!compared(index).has_column_words(request)) continue;
    if (choice == "yes" || are_titles(rows.first(index), rows[index], rows.subspan(index + 1)))
      return at(index);
    // The rows above it are read, and the parser leaves it out wherever it stands.
    return {at(index).words, rows[index].line, skipped};
  }
  for (size_t titles = 0; titles + skipped <= kMostTitleRows && titles < rows.size(); ++titles) {
    const SampleRow& comment = table.comments[skipped + titles];
    const SampleRows below = rows.subspan(titles);
    const auto is_title = [&](const SampleRow& row) {
      return !is_numeric(row) && row.width() != comment.width() && !Compared{row, below}.recurs(0);
    };
    if (choice != "yes" && comment.width() == below[0].width() &&
        std::ranges::all_of(rows.first(titles), is_title) &&
        Compared{comment, below}.has_column_words(request))
      return {comment.fields, comment.line, skipped + titles, Doubt::none, true};
  }

  // Textbooks give the numbers of vertices and edges on lines of their own.
  const auto count_in = [&](size_t index) {
    return rows[index].width() == 1 ? parse_unsigned(rows[index].field(0)) : std::nullopt;
  };
  if (rows.size() > 2 && is_numeric(rows[2]) && choice == "auto" && !request.wants_labels()) {
    if (const auto vertices = count_in(0), edges = count_in(1); vertices && edges)
      return {.words = {}, .rows = skipped + 2, .counts = {*vertices, *edges}};
  }

  // A title has other columns than the table below it.
  size_t first = 0;
  while (first + 2 < rows.size() && first < kMostTitleRows && !is_numeric(rows[first]) &&
         !is_numeric(rows[first + 1]) && rows[first].width() != rows[first + 1].width() &&
         is_numeric(rows[first + 2]) && rows[first + 1].line > 0) {
    ++first;
  }
  const Compared top = compared(first);
  const SampleRow& row = top.row;
  if (choice == "yes") return at(first);
  if (top.others.empty()) return none;
  // pandas leaves the index without a heading, and heads columns that have no names with 0, 1, 2.
  const bool heads_index = row.field(0).empty() &&
                           (row.width() > 2 || is_column_word(row.field(1))) &&
                           !top.others[0].field(0).empty();
  const bool counts_columns = is_count_from_zero(row) && top.others.size() >= 3 &&
                              top.all(0, std::not_fn(is_number)) &&
                              top.all(1, std::not_fn(is_number));
  const bool may_head_ends =
      request.wants_labels() || (row.width() > 2 && !is_number(row.field(1)));
  if (heads_index || counts_columns || top.heads_values(may_head_ends ? 0 : 2)) return at(first);
  if (row.width() == 1 && !is_number(row.field(0)) && std::ranges::all_of(top.others, is_numeric))
    return at(first);
  const Doubt doubt = top.judge();
  if (doubt == Doubt::above_numbers && (first > 0 || request.wants_labels())) return at(first);
  if (request.wants_labels()) return doubt == Doubt::likely_header ? at(first) : none;
  return doubt == Doubt::none || first > 0 ? none : at(first, doubt);
}

}  // namespace shardscan
