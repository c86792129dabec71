#include "read/sniff/shapes.hpp"

#include <set>

#include "read/parse/cells.hpp"
#include "read/sniff/end_checks.hpp"
#include "read/sniff/headings.hpp"

namespace shardscan {
namespace {

struct ShapeTests {
  using Kind = SampleColumn::Kind;

  const Columns& columns;
  const ColumnPair& ends;
  const SampledTable& table = columns.table;
  SampleRows rows = columns.rows;
  size_t narrowest = width_range(rows).first, widest = width_range(rows).second;
  const SampleColumn &first = columns[0], &source = columns[ends.source],
                     &target = columns[ends.target];
  bool is_named = std::ranges::any_of(find_named_pairs(columns.header), [&](const NamedPair& pair) {
    // Neighbours 1, 2, 3 and so on make a pair too.
    return pair.names_vertices &&
           !(is_series(columns.header) && pair.source > 0 && first.is_distinct());
  });

  template <class Holds>
  [[nodiscard]] bool most_rows(const Holds& holds) const {
    return 2 * count_rows(rows, holds) > rows.size();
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
  /// The pieces of a column's cells.
  [[nodiscard]] std::vector<std::string_view> pieces(u32 column,
                                                     std::string_view separators) const {
    std::vector<std::string_view> all;
    for (const SampleRow& row : rows)
      std::ranges::remove_copy(split(row.field(column), separators), std::back_inserter(all), "");
    return all;
  }

  [[nodiscard]] bool printed_tuples() const {
    return most_rows([](const SampleRow& row) {
      const auto count = [&](char bracket) { return std::ranges::count(row.field(0), bracket); };
      return count('(') + count('[') > count(')') + count(']');
    });
  }
  [[nodiscard]] bool tuples_as_names() const {
    return rows[0].text.find(") (") != std::string::npos && printed_tuples();
  }
  [[nodiscard]] bool printed_dictionaries() const {
    return most_rows([](const SampleRow& row) { return row.text.starts_with("{'"); });
  }
  /// A vertex has a line, and so has each of its edges.
  [[nodiscard]] bool multiline_lists() const {
    return 4 * count_rows(rows, [](auto& row) { return row.field(1).starts_with('{'); }) >
           rows.size();
  }
  /// "North Oslo South Bern" has four columns, of which the first and the third are alike.
  [[nodiscard]] bool names_with_blanks() const {
    const u32 words = ends.target - ends.source;
    return table.dialect.delimiter == kBlanks && table.header().empty() &&
           first.kind == Kind::text && ends.source < words && words >= 2 &&
           count_common(columns[words - 1], columns[2 * words - 1]) > 0 &&
           columns[words - 1].kind == Kind::text && widest == 2 * words;
  }
  [[nodiscard]] bool keys_and_values() const {
    std::set<std::string_view> keys;
    // Keys after two plain ends do no harm.
    for (u32 column = 0; column < columns.size() && (column < 2 || !keys.empty()); ++column) {
      const std::string_view cell = rows.back().field(column),
                             key = cell.substr(0, cell.find('=') + 1);
      if (key.size() > 1 &&
          std::ranges::all_of(rows, [&](auto& row) { return row.field(column).starts_with(key); }))
        keys.insert(key);
    }
    return keys.size() >= 2;
  }
  /// Most sources turn up inside the targets' cells, and hardly as whole cells.
  [[nodiscard]] bool lists_in_cells() const {
    // "item 7" beside a user's 7 is a name, so blanks count only where a vertex has one row.
    const auto names = pieces(ends.target, !source.is_distinct() ? ",;|"
                                           : is_named            ? ",;| "
                                                                 : ",;| :=()[]{}'");
    if (names.size() <= rows.size() || (is_named && rows.size() < 5)) return false;
    const size_t found = count_common(source, profile_cells(names));
    return 4 * ends.common < found && 2 * found > source.values.size();
  }
  /// Hadoop writes a pair as the key of its count, and SciPy prints it before its value.
  [[nodiscard]] bool pairs_in_cells() const {
    if (source.kind != Kind::text || target.kind == Kind::text || !source.is_distinct())
      return false;
    const auto names = pieces(ends.source, ",;|:_- ()[]'");
    std::array<std::vector<std::string_view>, 2> halves;
    for (size_t at = 0; at < names.size(); ++at) halves[at % 2].push_back(names[at]);
    return names.size() == 2 * rows.size() &&
           kinship(profile_cells(halves[0]), profile_cells(halves[1])) >= Kinship::likely;
  }
  [[nodiscard]] bool edge_index() const {
    const auto is_uniform = [&](const SampleRow& row) {
      const size_t numbers = std::count_if(row.fields.begin() + 1, row.fields.end(), is_number);
      return row.width() == widest && !is_time(row.field(1)) &&
             (numbers == 0 || numbers + 1 >= widest);
    };
    return table.is_whole && (table.rows.size() == 2 || table.rows.size() == 3) && widest >= 5 &&
           std::ranges::all_of(std::span(table.rows).last(2), is_uniform);
  }
  [[nodiscard]] bool matrix() const {
    const bool is_square = table.is_whole ? rows.size() + 1 >= widest && rows.size() <= widest + 1
                                          : widest > std::max<size_t>(rows.size() / 4, 16);
    const auto mirrors = [&](size_t a, size_t b) { return rows[a].field(b) == rows[b].field(a); };
    const auto has_zero = [](const SampleRow& row) {
      return std::ranges::any_of(row.fields, is_zero);
    };
    const bool is_plainly_so =
        widest >= 5 || (rows.size() == widest && mirrors(0, 1) && mirrors(0, 2) && mirrors(1, 2) &&
                        std::ranges::all_of(rows, has_zero));
    return is_square && is_plainly_so && narrowest == widest && has_values_after_first();
  }
  /// A matrix with further columns, or with its labels in another than the first.
  [[nodiscard]] bool labels_among_cells() const {
    const std::set<std::string_view> headings(columns.header.begin(), columns.header.end());
    for (u32 column = 0; column < columns.size() && columns.header.size() >= 5; ++column) {
      if (columns[column].is_distinct() &&
          most_rows([&](auto& row) { return headings.contains(row.field(column)); }))
        return true;
    }
    return false;
  }
  [[nodiscard]] bool ragged_numbers() const {
    // Fractions after two ends are optional weights.
    const auto fits = [&](const std::string& cell) {
      return ends.target >= narrowest - 1 && ends.target > 1 ? is_number(cell)
                                                             : parse_unsigned(cell).has_value();
    };
    return widest >= std::max<size_t>(4, narrowest + 2) && all_cells(0, fits) &&
           10 * count_rows(rows, [&](auto& row) { return row.width() > narrowest; }) > rows.size();
  }
  /// Every column after the first draws on the first one's names.
  [[nodiscard]] bool nearest_neighbours() const {
    // A data frame's index shares small numbers by chance, and its columns have their own headings.
    if (!table.header().empty() && !is_series(columns.header) &&
        (first.is_counter || names_index(columns.header[0])))
      return false;
    const auto describes_target = [&](const SampleColumn& own) {
      return &own != &target && find_dependence(target.cells, own.cells).is_proved();
    };
    if (std::ranges::any_of(columns.profiles, describes_target)) return false;
    const auto count_alike = [&](Kinship least) -> size_t {
      const auto is_alike = [&](const SampleColumn& own) {
        const bool is_within = narrowest < widest &&
                               4 * count_common(own, first) >= 3 * own.values.size() &&
                               own.values.size() >= std::min<size_t>(3, own.filled);
        return own.kind == first.kind && own.filled > 0 &&
               (is_within || kinship(own, first) >= least);
      };
      return is_alike(columns[1]) ? std::ranges::count_if(columns.profiles, is_alike) - 1 : 0;
    };
    // A sample of a large graph shares few words.
    const size_t alike = count_alike(first.kind == Kind::text && !table.is_whole ? Kinship::likely
                                                                                 : Kinship::strong);
    return first.is_distinct() ? alike >= 2 || count_alike(Kinship::likely) >= 3
                               : widest >= 4 && rows.size() > 8 && table.header().empty() &&
                                     alike + 1 == columns.width;
  }
  [[nodiscard]] bool features() const {
    return first.is_distinct() && first.kind == Kind::text && !first.is_counter && narrowest >= 4 &&
           has_values_after_first() && !ends.is_proved();
  }
  [[nodiscard]] bool vertex_table() const {
    return find_vertex_column(columns.header) == 0U && find_group_column(columns.header) &&
           first.is_distinct() && columns.header.size() <= 3;
  }
  [[nodiscard]] bool vertices_above_edges() const {
    const auto heads_edges = [&](const SampleRow& row) {
      return (normal_form(row.field(0)) == "source" ||
              (first.kind == Kind::whole && !is_number(row.field(0)))) &&
             std::ranges::any_of(find_named_pairs(row.fields), &NamedPair::names_vertices);
    };
    return (is_among(normal_form(table.comments[0].text), "nodes vertices nodelist vertexlist") &&
            profile_column(rows.first(3), 0).is_distinct()) ||
           (find_vertex_column(columns.header) && std::ranges::any_of(rows, heads_edges));
  }
};

struct Shape {
  bool (ShapeTests::*fits)() const;
  /// Fewer could have the shape by chance.
  size_t least_rows;
  /// Whether a header that names the two ends rules it out.
  bool yields_to_header;
  std::string_view looks_like, way_out;
  /// In place of `way_out`, advice that names options.
  Message (*advise)() = nullptr;
};

Message advise_lists() {
  return message(
      "pass {} if each row is a vertex and its neighbours, {} if row i lists those of vertex i, or "
      "{} if it lists the members of a group",
      option::format("adjlist"), option::format("neighbours"), option::format("group-lists"));
}

constexpr auto kShapes = std::to_array<Shape>({
    {&ShapeTests::tuples_as_names, 1, false, "printed tuples",
     R"(convert them with sed 's/, /,/g; s/) (/)\t(/; s/ {.*//' FILE > edges.txt)"},
    {&ShapeTests::printed_tuples, 1, false, "printed tuples",
     R"(convert them with grep -oP '[(\[]\K[^()\[\]]+(?=[)\]])' FILE > edges.txt)"},
    {&ShapeTests::printed_dictionaries, 1, false, "a printed dictionary",
     R"(convert it with tr \' \" < FILE > edges.jsonl)"},
    {&ShapeTests::multiline_lists, 1, false, "a multi-line adjacency list",
     "convert it in networkx with write_edgelist(read_multiline_adjlist(FILE), 'edges.txt')"},
    {&ShapeTests::labels_among_cells, 3, false, "an adjacency matrix",
     "convert it to have its labels first and no other columns"},
    {&ShapeTests::edge_index, 1, true, "a 2 x m edge index",
     "convert it in NumPy with save('edges.npy', loadtxt(FILE, int))"},
    {&ShapeTests::vertices_above_edges, 3, true, "a table of vertices above the edges",
     "convert it to hold the edges alone"},
    {&ShapeTests::keys_and_values, 3, true, "keys with values",
     "convert them with sed -E 's/[[:alnum:]_.]+=//g' FILE > edges.txt"},
    {&ShapeTests::vertex_table, 3, true, "a table of vertices",
     "pass the file that holds the edges"},
    {&ShapeTests::matrix, 3, true, "an adjacency matrix", "",
     [] { return message("pass {}", option::format("matrix")); }},
    {&ShapeTests::features, 3, true, "a name and its values", "",
     [] { return message("pass {} if they make a square", option::format("matrix")); }},
    {&ShapeTests::ragged_numbers, 3, true, "adjacency lists", "", advise_lists},
    {&ShapeTests::nearest_neighbours, 5, true, "a table of nearest neighbours", "", advise_lists},
    {&ShapeTests::names_with_blanks, 3, true, "names that hold blanks",
     "convert it to have a tab between the names, in networkx with "
     R"(write_edgelist(graph, path, delimiter='\t'))"},
    {&ShapeTests::lists_in_cells, 3, false,
     "lists of neighbours, or other values beside them, in one cell",
     "convert it to one edge on each row"},
    {&ShapeTests::pairs_in_cells, 5, false, "both ends of each edge in one cell",
     "convert it to a column for each end"},
});

}  // namespace

Message find_other_layout(const Columns& columns, const ColumnPair& ends) {
  if (columns.rows.empty() || has_rows_run_together(columns.rows) ||
      std::max(ends.source, ends.target) >= std::max(columns.width, 2U))
    return {};
  const ShapeTests tests{columns, ends};
  if (columns.table.holds_objects && tests.is_named) return {};
  for (const Shape& shape : kShapes) {
    if (columns.rows.size() >= shape.least_rows && !(shape.yields_to_header && tests.is_named) &&
        (tests.*shape.fits)()) {
      const Message way_out = shape.advise != nullptr ? shape.advise() : shape.way_out;
      return with_way_to_insist(message("its rows look like {}: {}", shape.looks_like, way_out),
                                columns, ends);
    }
  }
  return {};
}

}  // namespace shardscan
