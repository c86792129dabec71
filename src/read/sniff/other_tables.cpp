#include "read/sniff/other_tables.hpp"

#include <numeric>
#include <set>

#include "read/parse/cells.hpp"
#include "read/sniff/headings.hpp"

namespace shardscan {
namespace {

/// A cell such as "1,2" among labels such as "1" and "2".
void refuse_listed_labels(const Columns& columns, u32 column) {
  std::set<std::string_view> labels;
  for (const SampleRow& row : columns.rows) labels.insert(row.field(column));
  for (const SampleRow& row : columns.rows) {
    std::vector<std::string_view> pieces = split(row.field(column), ",;| ");
    std::erase(pieces, "");
    if (pieces.size() < 2 ||
        !std::ranges::all_of(pieces, [&](auto piece) { return labels.contains(piece); }))
      continue;
    bad_line(row.line,
             "{} seems to list several labels, and the scores need one: keep one, or name the "
             "columns with {} if it is a label of its own",
             excerpt(row.field(column)), option::truth_columns);
  }
}

}  // namespace

std::pair<u32, u32> choose_label_columns(const Columns& columns) {
  const u32 width = columns.size();
  const bool has_row_names = width > 2 && !columns.header.empty() &&
                             names_attribute(columns.header[0]) &&
                             find_group_column(columns.header) != 0U;
  const std::optional<u32> named = find_group_column(columns.header);
  const u32 first = has_row_names || named == 0U ? 1 : 0;
  const u32 vertex = find_vertex_column(columns.header).value_or(first);
  // The parser refuses any row that has further labels.
  if (width <= 2 || (columns.header.empty() && width_range(columns.rows).first == 2 &&
                     !columns[1].is_distinct())) {
    refuse_listed_labels(columns, vertex == 0 ? 1 : 0);
    return {vertex, vertex == 0 ? 1U : 0U};
  }

  const auto [narrowest, widest] = width_range(columns.rows);
  if (columns.header.empty() && widest >= narrowest + 2 && columns[1].is_distinct()) {
    bad_line(0,
             "its rows look like lists of members: pass it as {}, or name the columns of a vertex "
             "and its group with {}",
             option::truth_lists, option::truth_columns);
  }
  // Groups recur, which names and measurements do not.
  std::vector<u32> recurring;
  for (u32 column = 0; column < width; ++column) {
    const SampleColumn& own = columns[column];
    if (column != vertex && own.kind != SampleColumn::Kind::fraction &&
        4 * own.values.size() <= 3 * own.filled && own.filled > 0)
      recurring.push_back(column);
  }
  // Gephi's Label is a vertex's name.
  if (named && named != vertex &&
      (normal_form(columns.header[*named]) != "label" || std::ranges::count(recurring, *named) > 0))
    return {vertex, *named};
  if (recurring.size() > 1)
    std::erase_if(recurring, [&](u32 column) { return columns[column].values.size() == 1; });
  if (recurring.size() == 1 ||
      (!recurring.empty() && recurring[0] == vertex + 1 && columns.header.empty()))
    return {vertex, recurring[0]};
  bad_line(0, "it is not clear which column holds the groups: pass {} if it is column {}{}",
           option::truth_columns(fmt::format("{},{}", vertex + 1,
                                             (recurring.empty() ? width - 1 : recurring[0]) + 1)),
           columns.describe(recurring.empty() ? width - 1 : recurring[0]),
           columns.header.empty()
               ? message(", or pass the file as {} if each row lists a group's members",
                         option::truth_lists)
               : "");
}

std::pair<u32, u32> choose_id_columns(const Columns& columns) {
  const u32 vertex = column_called(columns.header, "vertex").value_or(0);
  for (const char* const heading : {"id", "cluster"}) {
    const std::optional<u32> column = column_called(columns.header, heading);
    if (column && column != vertex) return {vertex, *column};
  }
  bad_line(0, "{} takes a result, or a table with the headings vertex and id", option::previous);
}

std::pair<u32, u32> choose_group_columns(const Columns& columns) {
  const Header header = columns.header;
  const u32 first = header.size() > 2 && names_index(header[0]) ? 1 : 0;
  const auto find = [&](const auto& holds, u32 otherwise) {
    const auto found = std::ranges::find_if(header, holds);
    return found == header.end() ? otherwise : static_cast<u32>(found - header.begin());
  };
  const u32 group =
      first < header.size() && names_group(header[first]) ? first : find(names_group, first);
  const u32 next = group == first ? first + 1 : first;
  const auto names_member = [&](const std::string& word) {
    return &word != &header[group] && names_vertex(word);
  };
  const bool is_settled = group == first && next < header.size() && is_column_word(header[next]) &&
                          !names_attribute(header[next]);
  const u32 member = is_settled ? next : find(names_member, next);
  if (group == first && member == next) return {group, member};
  bad_line(0,
           "the first two columns are taken for the groups and their members, but the headings "
           "suggest {} and {}: pass {} for those, or {}",
           columns.describe(group), columns.describe(member),
           option::columns(fmt::format("{},{}", group + 1, member + 1)),
           option::columns(fmt::format("{},{}", first + 1, first + 2)));
}

u32 choose_vertex_column(const Columns& columns, const Request& request) {
  const Header header = columns.header;
  const auto is_number_column = [&](u32 column) {
    return columns[column].kind == SampleColumn::Kind::whole;
  };
  const auto is_id = [&](u32 column) {
    return column < header.size() && normal_form(header[column]).ends_with("id");
  };
  if (header.empty() && !columns.rows.empty() &&
      ((columns.rows.size() == 1 && columns.width > 1) ||
       (columns.rows[0].text.starts_with('[') && columns.rows.back().text.ends_with(']') &&
        !(columns.rows.size() > 1 && columns.rows[0].text.ends_with(']'))))) {
    bad_line(0, "a name is due on each row, and {}: convert it, as with tr -s '][\", ' '\\n'",
             describe_first_rows(columns.table));
  }
  std::vector<u32> choices(std::max(columns.size(), 1U));
  std::iota(choices.begin(), choices.end(), 0);
  // Each test narrows the choice, unless no column passes it.
  const auto prefer = [&](const auto& holds) {
    if (std::ranges::any_of(choices, holds)) std::erase_if(choices, std::not_fn(holds));
  };
  prefer([&](u32 column) { return column >= header.size() || !names_attribute(header[column]); });
  prefer(
      [&](u32 column) { return column == 0 || !header.empty() || columns[column].is_distinct(); });
  prefer([&](u32 column) { return is_number_column(column) == request.has_numeric_names; });
  prefer([&](u32 column) { return 2 * columns[column].values.size() > columns[column].filled; });
  prefer([&](u32 column) { return column == find_vertex_column(header); });
  prefer(is_id);
  prefer([&](u32 column) { return column < header.size() && names_vertex(header[column]); });
  const u32 column = choices[0];
  // A list of names must have one row for each vertex, so its count reveals any second header.
  if (header.empty() || columns.rows.size() < 2 || request.rows == RowsAre::names) return column;
  const std::string_view top = columns.rows[0].field(column);
  const SampleColumn below = profile_column(columns.rows.subspan(1), column);
  if (columns.rows[0].fields != columns.table.preamble.words && !is_number(top) &&
      !is_missing_marker(top) && shape_of(top) != below.shape &&
      (below.kind == SampleColumn::Kind::whole || is_column_word(top) || top.starts_with('('))) {
    bad_line(columns.rows[0].line,
             "{} may be a second header: remove it, or move it further down if it is a vertex",
             excerpt(columns.rows[0].text));
  }
  return column;
}

}  // namespace shardscan
