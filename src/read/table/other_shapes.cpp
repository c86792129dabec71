#include "read/table/other_shapes.hpp"

#include <set>

#include "read/stream/lines.hpp"
#include "read/table/compound_cells.hpp"
#include "read/table/values.hpp"

namespace shardscan {
namespace {

using Kind = ColumnProfile::Kind;

constexpr size_t kLeastShapedRows = 3;

template <class Holds>
bool most_rows(SampleRows rows, const Holds& holds) {
  return 2 * count_rows(rows, holds) > rows.size();
}

bool has_numbers_after_first(const SampleRow& row) {
  return std::all_of(
      row.fields.begin() + 1, row.fields.begin() + std::max<size_t>(row.width(), 1),
      [](auto& cell) { return cell.empty() || is_number(cell) || is_missing_marker(cell); });
}

void refuse_printed_values(SampleRows rows) {
  const auto is_cut_tuple = [](const SampleRow& row) {
    const std::string_view first = row.field(0);
    const auto opened = std::ranges::count_if(first, [](char c) { return c == '(' || c == '['; });
    const auto closed = std::ranges::count_if(first, [](char c) { return c == ')' || c == ']'; });
    return opened > closed;
  };
  if (most_rows(rows, is_cut_tuple)) {
    const std::string_view text = rows[0].text;
    const bool names_are_tuples = text.find(") (") != std::string_view::npos;
    bad_line(rows[0].line, "{} holds printed tuples; convert them: {} FILE > edges.txt",
             excerpt(text),
             names_are_tuples ? "sed 's/, /,/g; s/) (/)\\t(/; s/ {.*//'"
                              : R"(grep -oP '[(\[]\K[^()\[\]]+(?=[)\]])')");
  }
  if (most_rows(rows, [](const SampleRow& row) { return row.text.starts_with("{'"); })) {
    bad_line(rows[0].line,
             "{} is a printed dictionary; convert it: tr \\' \\\" < FILE > edges.jsonl",
             excerpt(rows[0].text));
  }
  if (count_rows(rows, [](const SampleRow& row) { return row.field(1).starts_with('{'); }) * 4 >
      rows.size()) {
    bad_line(0,
             "this looks like a multi-line adjacency list; convert it in networkx: "
             "write_edgelist(read_multiline_adjlist(FILE), 'edges.txt')");
  }
}

void refuse_two_long_rows(const Sample& sample) {
  constexpr size_t kLeastEdges = 5;
  if (!sample.is_whole_file || sample.rows.size() < 2 || sample.rows.size() > 3) return;
  const SampleRows rows = std::span(sample.rows).last(2);
  const auto [narrowest, widest] = width_range(rows);
  if (narrowest != widest || widest < kLeastEdges) return;
  const auto profile_of = [](const SampleRow& row) {
    return profile_cells(std::vector<std::string_view>(row.fields.begin() + 1, row.fields.end()));
  };
  const auto is_uniform = [&](const SampleRow& row) {
    const auto numbers = std::count_if(row.fields.begin() + 1, row.fields.end(), is_number);
    return numbers == 0 || static_cast<size_t>(numbers) + 1 >= row.width();
  };
  if (!is_uniform(rows[0]) || !is_uniform(rows[1]) || profile_of(rows[0]).kind == Kind::time)
    return;
  bad_line(0,
           "its few long rows look like a 2 x m edge index; convert it in NumPy: save('edges.npy', "
           "loadtxt(FILE, int)). If each row is one edge, name its ends with --columns");
}

void refuse_lists(const Columns& columns) {
  const SampleRows rows = columns.rows;
  const auto [narrowest, widest] = width_range(rows);
  const auto is_whole_numbers = [](const SampleRow& row) {
    return std::all_of(row.fields.begin(), row.fields.begin() + row.width(),
                       [](const std::string& field) { return parse_unsigned(field).has_value(); });
  };
  if (widest >= std::max<size_t>(4, narrowest + 2) && std::ranges::all_of(rows, is_whole_numbers)) {
    bad_line(
        std::ranges::max_element(rows, {}, &SampleRow::width)->line,
        "rows have from {} to {} numbers, as adjacency lists do: pass --format adjlist if each "
        "is a vertex and its neighbours, or --columns 1,2 if the first two are an edge",
        narrowest, widest);
  }
  const ColumnProfile& first = columns[0];
  if (!first.is_distinct()) return;

  // A vertex, and then several columns of vertices.
  size_t alike = 0;
  for (u32 column = 1; column < columns.profiles.size(); ++column) {
    const ColumnProfile& own = columns[column];
    const bool is_within = 4 * count_common(own, first) >= 3 * own.values.size() &&
                           own.values.size() >= std::min<size_t>(3, own.filled);
    const bool is_spread = affinity(own, first) >= (rows.size() > 200 ? 0.27 : 0.5);
    alike +=
        own.kind == first.kind && own.filled > 0 && (is_spread || (is_within && narrowest < widest))
            ? 1
            : 0;
  }
  if (alike >= 2 && rows.size() > 4) {
    bad_line(0,
             "each row seems to hold a vertex and several others, as a table of nearest neighbours "
             "does: pass --format adjlist if the first is the vertex, --format neighbours if row i "
             "lists those of vertex i, or name the two ends with --columns{}",
             widest == 3 ? " 2,3 if the first is a row number" : "");
  }

  refuse_listed_names(columns, {0, 1}, ",;| :=()[]{}'");
}

void refuse_tables_of_values(const Columns& columns, bool is_whole_file) {
  const SampleRows rows = columns.rows;
  if (is_square(rows, is_whole_file)) {
    bad_line(0,
             "this looks like an adjacency matrix: pass --format matrix if it is, or --columns 1,2 "
             "if its first two columns are edges");
  }
  // Several columns from one set of names, and no vertex that heads each row.
  const size_t width = rows[0].width();
  const auto is_like_first = [&](const ColumnProfile& column) {
    return column.kind == columns[0].kind &&
           affinity(column, columns[0]) >= (rows.size() > 200 ? 0.28 : 0.7);
  };
  if (width >= 4 && rows.size() > 8 && columns.header.empty() &&
      std::ranges::all_of(columns.profiles, is_like_first)) {
    bad_line(
        0,
        "all {} columns seem to hold vertices: pass --format adjlist if each row is a vertex "
        "and its neighbours, --format neighbours if row i lists those of vertex i, or name the "
        "two ends with --columns",
        width);
  }
  const bool is_keyed = columns[0].is_distinct() && columns[0].kind == Kind::text;
  if (is_keyed && width >= 4 && std::ranges::all_of(rows, has_numbers_after_first) &&
      !columns[0].is_counter) {
    bad_line(0,
             "each row is a name and its values, as in a table of features or a matrix whose "
             "labels differ: pass --format matrix if it is a square one, or name the two ends with "
             "--columns");
  }
}

/// A matrix with further columns, or with its labels in another than the first.
void refuse_labels_as_headings(const Columns& columns) {
  if (columns.header.size() < 5) return;
  const std::set<std::string_view> headings(columns.header.begin(), columns.header.end());
  for (u32 column = 0; column < columns.profiles.size(); ++column) {
    const auto is_heading = [&](const SampleRow& row) {
      return headings.contains(row.field(column));
    };
    if (columns.rows.size() < kLeastShapedRows || !columns[column].is_distinct() ||
        !most_rows(columns.rows, is_heading))
      continue;
    bad_line(0,
             "column {} holds the other columns' headings, as in an adjacency matrix: convert it "
             "to have those labels first and no other columns, or name two ends with --columns",
             columns.describe(column));
  }
}

void refuse_vertex_table(const Columns& columns) {
  const auto vertex = find_vertex_column(columns.header), group = find_group_column(columns.header);
  if (vertex != 0U || !group || !columns[0].is_distinct() || columns.header.size() > 3) return;
  bad_line(0,
           "columns {} and {} look like a table of vertices: pass the file that holds the edges, "
           "or name their two ends with --columns",
           columns.describe(0), columns.describe(*group));
}

/// A table of vertices with that of the edges below it.
void refuse_sections(const Columns& columns, const Sample& sample) {
  const auto heads_edges = [&](const SampleRow& row) {
    const bool is_out_of_place = normal_form(row.field(0)) == "source" ||
                                 (columns[0].kind == Kind::whole && !is_number(row.field(0)));
    return is_out_of_place &&
           std::ranges::any_of(find_named_pairs(row.fields), &NamedPair::is_plain);
  };
  const bool begins_with_vertices =
      is_among(normal_form(sample.comments[0].text), "nodes vertices nodelist vertexlist") &&
      profile_column(columns.rows.first(kLeastShapedRows), 0).is_distinct();
  const bool has_second_header =
      find_vertex_column(columns.header) && std::ranges::any_of(columns.rows, heads_edges);
  if (!begins_with_vertices && !has_second_header) return;
  bad_line(
      0,
      "a table of vertices seems to stand above the edges: convert it to hold the edges alone, "
      "or pass --columns 1,2 if every row is an edge");
}

}  // namespace

bool is_square(SampleRows rows, bool is_whole_file) {
  const auto [narrowest, width] = width_range(rows);
  const bool has_the_size = is_whole_file ? rows.size() + 1 >= width && rows.size() <= width + 1
                                          : width > rows.size() / 4 && width > 16;
  const auto is_cell = [](auto& row) { return std::ranges::any_of(row.fields, is_zero); };
  const bool is_small_matrix =
      width >= 3 && rows.size() == width && std::ranges::all_of(rows, is_cell) &&
      rows[0].field(1) == rows[1].field(0) && rows[0].field(2) == rows[2].field(0) &&
      rows[1].field(2) == rows[2].field(1);
  return (width >= 5 || is_small_matrix) && has_the_size && narrowest == width &&
         std::ranges::all_of(rows, has_numbers_after_first);
}

void refuse_other_shapes(const Columns& columns, const Sample& sample) {
  if (sample.is_result) {
    bad_line(0,
             "this is a result of shardscan's, not a graph: pass the graph, and give this file to "
             "evaluate with --result");
  }
  if (columns.rows.empty()) return;
  refuse_printed_values(columns.rows);
  refuse_labels_as_headings(columns);
  const std::vector<NamedPair> pairs = find_named_pairs(columns.header);
  // Neighbours 1, 2, 3 and so on make a pair too.
  const bool names_ends = std::ranges::any_of(pairs, [&](const NamedPair& pair) {
    return pair.is_plain && (pair.source == 0 || !columns[0].is_distinct() ||
                             !is_digit(columns.header[pair.source].back()) ||
                             pair.target + 1 >= columns.header.size() ||
                             !columns.header[pair.target + 1].ends_with('3'));
  });
  if (names_ends) return;
  refuse_two_long_rows(sample);
  if (columns.rows.size() < kLeastShapedRows) return;
  refuse_sections(columns, sample);
  refuse_keyed_values(columns);
  refuse_vertex_table(columns);
  refuse_tables_of_values(columns, sample.is_whole_file);
  refuse_lists(columns);
}

}  // namespace shardscan
