#include "read/table/label_columns.hpp"

#include <set>
#include "read/stream/lines.hpp"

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
             "columns with --truth-columns if it is a label of its own",
             excerpt(row.field(column)));
  }
}

}  // namespace

Ends choose_label_columns(const Columns& columns) {
  const auto width = static_cast<u32>(columns.profiles.size());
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
             "its rows look like lists of members: convert it to a vertex and its group on each "
             "row, or name those two columns with --truth-columns");
  }
  // Groups recur, which names and measurements do not.
  std::vector<u32> recurring;
  for (u32 column = 0; column < width; ++column) {
    const ColumnProfile& own = columns[column];
    if (column != vertex && own.kind != ColumnProfile::Kind::fraction &&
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
  bad_line(0,
           "it is not clear which column holds the groups: pass --truth-columns {},{} if it is "
           "column {}",
           vertex + 1, (recurring.empty() ? width - 1 : recurring[0]) + 1,
           columns.describe(recurring.empty() ? width - 1 : recurring[0]));
}

}  // namespace shardscan
