#include "read/table/shapes.hpp"

#include <set>

#include "read/stream/lines.hpp"
#include "read/table/values.hpp"

namespace shardscan {
namespace {

/// The part of the sample that bears a shape out, from 0 to 1.
using Fit = double;

/// Any two columns could be edges, so another shape must explain most of the sample.
constexpr Fit kEdgeListFit = 0.5;

Fit share_of(size_t part, size_t whole) {
  return static_cast<Fit>(part) / static_cast<Fit>(std::max<size_t>(whole, 1));
}
Fit all_if(bool holds) { return holds ? 1 : 0; }

struct Evidence {
  using Kind = ColumnProfile::Kind;

  const Columns& columns;
  const Sample& sample;
  Ends ends;
  /// Whether the header names two ends.
  bool is_named;
  SampleRows rows = columns.rows;
  size_t narrowest = width_range(rows).first, widest = width_range(rows).second;
  const ColumnProfile &first = columns[0], &source = columns[ends.source],
                      &target = columns[ends.target];

  template <class Holds>
  [[nodiscard]] Fit rows_where(const Holds& holds) const {
    return share_of(count_rows(rows, holds), rows.size());
  }
  template <class Holds>
  [[nodiscard]] bool all_cells(size_t from_column, const Holds& holds) const {
    return std::ranges::all_of(rows, [&](const SampleRow& row) {
      return std::all_of(row.fields.begin() + from_column,
                         row.fields.begin() + std::max(row.width(), from_column), holds);
    });
  }
  [[nodiscard]] bool has_values_after_first() const {
    return all_cells(
        1, [](auto& cell) { return cell.empty() || is_number(cell) || is_missing_marker(cell); });
  }
  /// How many later columns draw on the first one's names, if the second does.
  [[nodiscard]] size_t columns_like_first(Kinship least) const {
    const auto is_alike = [&](const ColumnProfile& own) {
      const bool is_within = narrowest < widest &&
                             4 * count_common(own, first) >= 3 * own.values.size() &&
                             own.values.size() >= std::min<size_t>(3, own.filled);
      return own.kind == first.kind && own.filled > 0 &&
             (is_within || kinship(own, first) >= least);
    };
    return is_alike(columns[1])
               ? std::count_if(columns.profiles.begin() + 1, columns.profiles.end(), is_alike)
               : 0;
  }
  /// The pieces of a column's cells.
  [[nodiscard]] std::vector<std::string_view> pieces(u32 column,
                                                     std::string_view separators) const {
    std::vector<std::string_view> all;
    for (const SampleRow& row : rows)
      std::ranges::remove_copy(split(row.field(column), separators), std::back_inserter(all), "");
    return all;
  }

  [[nodiscard]] Fit printed_tuples() const {
    return rows_where([](const SampleRow& row) {
      const auto count = [&](char bracket) { return std::ranges::count(row.field(0), bracket); };
      return count('(') + count('[') > count(')') + count(']');
    });
  }
  [[nodiscard]] Fit tuples_as_names() const {
    return rows[0].text.find(") (") == std::string_view::npos ? 0 : printed_tuples();
  }
  [[nodiscard]] Fit printed_dictionaries() const {
    return rows_where([](const SampleRow& row) { return row.text.starts_with("{'"); });
  }
  /// A vertex has a line, and so has each of its edges.
  [[nodiscard]] Fit multiline_lists() const {
    return std::min(
        1.0, 2 * rows_where([](const SampleRow& row) { return row.field(1).starts_with('{'); }));
  }
  [[nodiscard]] Fit row_index() const {
    return all_if(std::ranges::any_of(std::array{ends.source, ends.target}, [&](u32 end) {
      return end < columns.header.size() && columns[end].is_distinct() &&
             (columns.header[end].empty() || normal_form(columns.header[end]) == "unnamed0");
    }));
  }
  [[nodiscard]] Fit measures() const {
    return all_if((source.kind != target.kind || ends.source > 0) &&
                  (source.is_measure() || target.is_measure()) &&
                  kinship(source, target) < Kinship::likely);
  }
  /// "North Oslo South Bern" has four columns, of which the first and the third are alike.
  [[nodiscard]] Fit names_with_blanks() const {
    if (sample.dialect.delimiter != kBlanks || !columns.header.empty() || first.kind != Kind::text)
      return 0;
    // Of each name.
    const u32 words = ends.target - ends.source;
    return all_if(ends.source < words && words >= 2 &&
                  count_common(columns[words - 1], columns[2 * words - 1]) > 0);
  }
  [[nodiscard]] Fit keys_and_values() const {
    std::set<std::string_view> keys;
    // Keys after two plain ends do no harm.
    for (u32 column = 0; column < columns.profiles.size() && (column < 2 || !keys.empty());
         ++column) {
      const std::string_view cell = rows.back().field(column),
                             key = cell.substr(0, cell.find('=') + 1);
      if (key.size() > 1 &&
          rows_where([&](const SampleRow& row) { return row.field(column).starts_with(key); }) == 1)
        keys.insert(key);
    }
    return all_if(keys.size() >= 2);
  }
  /// The part of the sources that turn up inside the targets' cells, and hardly as whole cells.
  [[nodiscard]] Fit lists_in_cells() const {
    // "item 7" beside a user's 7 is a name, so blanks count only where a vertex has one row.
    const auto names = pieces(ends.target, !source.is_distinct() ? ",;|"
                                           : is_named            ? ",;| "
                                                                 : ",;| :=()[]{}'");
    if (names.size() <= rows.size() || (is_named && rows.size() < 5)) return 0;
    const size_t found = count_common(source, profile_cells(names));
    return 4 * count_common(source, target) < found ? share_of(found, source.values.size()) : 0;
  }
  /// Hadoop writes a pair as the key of its count, and SciPy prints it before its value.
  [[nodiscard]] Fit pairs_in_cells() const {
    if (source.kind != Kind::text || target.kind == Kind::text || !source.is_distinct()) return 0;
    const auto names = pieces(ends.source, ",;|:_- ()[]'");
    std::array<std::vector<std::string_view>, 2> halves;
    for (size_t at = 0; at < names.size(); ++at) halves[at % 2].push_back(names[at]);
    return all_if(names.size() == 2 * rows.size() &&
                  kinship(profile_cells(halves[0]), profile_cells(halves[1])) >= Kinship::likely);
  }
  [[nodiscard]] Fit edge_index() const {
    const auto is_uniform = [&](const SampleRow& row) {
      const size_t numbers = std::count_if(row.fields.begin() + 1, row.fields.end(), is_number);
      return row.width() == widest && !is_time(row.field(1)) &&
             (numbers == 0 || numbers + 1 >= widest);
    };
    return all_if(sample.is_whole_file && (sample.rows.size() == 2 || sample.rows.size() == 3) &&
                  widest >= 5 && std::ranges::all_of(std::span(sample.rows).last(2), is_uniform));
  }
  [[nodiscard]] Fit matrix() const {
    const bool is_square = sample.is_whole_file
                               ? rows.size() + 1 >= widest && rows.size() <= widest + 1
                               : widest > std::max<size_t>(rows.size() / 4, 16);
    const auto mirrors = [&](size_t a, size_t b) { return rows[a].field(b) == rows[b].field(a); };
    const bool is_plainly_so =
        widest >= 5 ||
        (rows.size() == widest && mirrors(0, 1) && mirrors(0, 2) && mirrors(1, 2) &&
         rows_where([](auto& row) { return std::ranges::any_of(row.fields, is_zero); }) == 1);
    return all_if(is_square && is_plainly_so && narrowest == widest && has_values_after_first());
  }
  /// A matrix with further columns, or with its labels in another than the first.
  [[nodiscard]] Fit labels_among_cells() const {
    const std::set<std::string_view> headings(columns.header.begin(), columns.header.end());
    Fit best = 0;
    for (u32 column = 0; column < columns.profiles.size() && columns.header.size() >= 5; ++column) {
      if (columns[column].is_distinct())
        best = std::max(best, rows_where([&](const SampleRow& row) {
                          return headings.contains(row.field(column));
                        }));
    }
    return best;
  }
  [[nodiscard]] Fit ragged_numbers() const {
    return all_if(widest >= std::max<size_t>(4, narrowest + 2) &&
                  all_cells(0, [](auto& cell) { return parse_unsigned(cell).has_value(); }));
  }
  [[nodiscard]] Fit nearest_neighbours() const {
    // A sample of a large graph shares few words.
    const size_t alike = columns_like_first(
        first.kind == Kind::text && !sample.is_whole_file ? Kinship::likely : Kinship::plain);
    return all_if(first.is_distinct() ? alike >= 2 || columns_like_first(Kinship::likely) >= 3
                                      : widest >= 4 && rows.size() > 8 && columns.header.empty() &&
                                            alike + 1 == columns.profiles.size());
  }
  [[nodiscard]] Fit features() const {
    return all_if(first.is_distinct() && first.kind == Kind::text && !first.is_counter &&
                  narrowest >= 4 && has_values_after_first());
  }
  [[nodiscard]] Fit vertex_table() const {
    return all_if(find_vertex_column(columns.header) == 0U && find_group_column(columns.header) &&
                  first.is_distinct() && columns.header.size() <= 3);
  }
  [[nodiscard]] Fit vertices_above_edges() const {
    const auto heads_edges = [&](const SampleRow& row) {
      return (normal_form(row.field(0)) == "source" ||
              (first.kind == Kind::whole && !is_number(row.field(0)))) &&
             std::ranges::any_of(find_named_pairs(row.fields), &NamedPair::is_plain);
    };
    return all_if(
        (is_among(normal_form(sample.comments[0].text), "nodes vertices nodelist vertexlist") &&
         profile_column(rows.first(3), 0).is_distinct()) ||
        (find_vertex_column(columns.header) && rows_where(heads_edges) > 0));
  }
};

struct Shape {
  Fit (Evidence::*fit)() const;
  /// Fewer could have the shape by chance.
  size_t least_rows;
  /// Whether a header that names the two ends rules it out.
  bool yields_to_header;
  std::string_view looks_like, way_out;
};

constexpr std::string_view kAsLists =
    "pass --format adjlist if each row is a vertex and its neighbours, or --format neighbours if "
    "row i lists those of vertex i";

/// Of two that fit equally, the earlier is named.
constexpr std::array<Shape, 18> kShapes{{
    {&Evidence::tuples_as_names, 1, false, "printed tuples",
     R"(convert them with sed 's/, /,/g; s/) (/)\t(/; s/ {.*//' FILE > edges.txt)"},
    {&Evidence::printed_tuples, 1, false, "printed tuples",
     R"(convert them with grep -oP '[(\[]\K[^()\[\]]+(?=[)\]])' FILE > edges.txt)"},
    {&Evidence::printed_dictionaries, 1, false, "a printed dictionary",
     R"(convert it with tr \' \" < FILE > edges.jsonl)"},
    {&Evidence::multiline_lists, 1, false, "a multi-line adjacency list",
     "convert it in networkx with write_edgelist(read_multiline_adjlist(FILE), 'edges.txt')"},
    {&Evidence::labels_among_cells, 3, false, "an adjacency matrix",
     "convert it to have its labels first and no other columns"},
    {&Evidence::edge_index, 1, true, "a 2 x m edge index",
     "convert it in NumPy with save('edges.npy', loadtxt(FILE, int))"},
    {&Evidence::vertices_above_edges, 3, true, "a table of vertices above the edges",
     "convert it to hold the edges alone"},
    {&Evidence::keys_and_values, 3, true, "keys with values",
     "convert them with sed -E 's/[[:alnum:]_.]+=//g' FILE > edges.txt"},
    {&Evidence::vertex_table, 3, true, "a table of vertices", "pass the file that holds the edges"},
    {&Evidence::matrix, 3, true, "an adjacency matrix", "pass --format matrix"},
    {&Evidence::features, 3, true, "a name and its values",
     "pass --format matrix if they make a square"},
    {&Evidence::ragged_numbers, 3, true, "adjacency lists", kAsLists},
    {&Evidence::nearest_neighbours, 5, true, "a table of nearest neighbours", kAsLists},
    {&Evidence::names_with_blanks, 3, true, "names that hold blanks",
     R"(convert it to have a tab between the names, in networkx with write_edgelist(graph, path, delimiter='\t'))"},
    {&Evidence::row_index, 1, false, "a row index beside one end", "pass a table with both ends"},
    {&Evidence::lists_in_cells, 3, false,
     "lists of neighbours, or other values beside them, in one cell",
     "convert it to one edge on each row"},
    {&Evidence::pairs_in_cells, 5, false, "both ends of each edge in one cell",
     "convert it to a column for each end"},
    {&Evidence::measures, 3, true, "times or fractions where an end should be",
     "pass a table with both ends"},
}};

bool header_names_ends(const Columns& columns) {
  return std::ranges::any_of(find_named_pairs(columns.header), [&](const NamedPair& pair) {
    // Neighbours 1, 2, 3 and so on make a pair too.
    const bool goes_on = pair.target + 1 < columns.header.size() &&
                         is_digit(columns.header[pair.source].back()) &&
                         columns.header[pair.target + 1].ends_with('3');
    return pair.is_plain && !(goes_on && pair.source > 0 && columns[0].is_distinct());
  });
}

}  // namespace

void require_edge_list(const Columns& columns, const Sample& sample, Ends ends) {
  if (sample.is_result) {
    bad_line(0,
             "this is a result of shardscan's, not a graph: pass the graph, and give this file to "
             "evaluate with --result");
  }
  if (columns.rows.empty()) return;
  const Evidence evidence{columns, sample, ends, header_names_ends(columns)};
  const Shape* best = nullptr;
  Fit best_fit = kEdgeListFit;
  for (const Shape& shape : kShapes) {
    if (columns.rows.size() < shape.least_rows || (shape.yields_to_header && evidence.is_named))
      continue;
    const Fit fit = (evidence.*shape.fit)();
    if (fit > best_fit) best = &shape;
    best_fit = std::max(best_fit, fit);
  }
  if (best == nullptr) return;
  bad_line(0,
           "its rows, such as {}, look like {}: {}; or pass --columns {},{} if each row is an edge "
           "between those columns",
           excerpt(columns.rows[0].text), best->looks_like, best->way_out, ends.source + 1,
           ends.target + 1);
}

}  // namespace shardscan
