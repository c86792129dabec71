// A table of nearest neighbours: row i lists those of vertex i, from 0, and -1 is padding.
#include "read/formats/format.hpp"
#include "read/table/values.hpp"

namespace shardscan {
namespace {

bool is_row_number(const SampleRow& row, size_t column, u64 number) {
  return parse_real(row.field(column)) == static_cast<double>(number);
}

/// pandas heads unnamed columns with 0, 1 and so on, which could also be the neighbours of vertex
/// 0.
bool has_header(const Sample& sample, const ReadOptions& options) {
  const SampleRows rows = sample.rows;
  if (options.header != "auto") return options.header == "yes";
  const SampleRow& top = rows[0];
  if (top.field(0).empty() || !(is_number(top.field(0)) || is_missing_marker(top.field(0))))
    return true;
  for (size_t column = 0; column < top.width(); ++column) {
    if (top.field(column) != std::to_string(column)) return false;
  }
  if (sample.dialect.delimiter == kBlanks || rows.size() < 3) return false;
  // Many tables list each vertex first among its own neighbours.
  for (const u64 shift : {0, 1}) {
    if (is_row_number(rows[1], 0, 1 - shift) && is_row_number(rows[2], 0, 2 - shift))
      return shift == 1;
  }
  const auto names_last_row = [&](const SampleRow& row) {
    return std::ranges::count(row.fields, std::to_string(rows.size() - 1)) > 0;
  };
  if (sample.is_whole_file && std::ranges::any_of(rows, names_last_row)) return false;
  bad_line(top.line,
           "{} may be a header or the neighbours of vertex 0: pass --header yes or --header no",
           excerpt(top.text));
}

Layout plan_neighbours(Probe& probe) {
  const Sample& sample = probe.sample();
  Layout layout;
  layout.dialect = sample.dialect;
  layout.description = "a row of neighbours for each vertex";
  if (sample.rows.empty()) return layout;
  const SampleRow& top = sample.rows[0];
  layout.entries = top.fields.size();
  if (!has_header(sample, probe.options())) return layout;
  layout.leading_numbers = top.field(0).empty() ? 1 : 0;
  layout.body_offset = top.end_offset;
  layout.lines_before = top.last_line;
  return layout;
}

void parse_neighbours(const Layout& layout, const Lines& lines, Sink& sink) {
  RowSplitter row(layout.dialect.delimiter, Trim::fully);
  u64 vertex = lines.records_before;
  for_table_rows(layout.dialect, lines.text, sink.line, [&](std::string_view line) {
    row.take(line);
    // With rows of any length, an empty line could be a vertex or nothing.
    if (row.fields().size() != layout.entries) {
      bad_line(sink.line, "the row has {}, and the first has {}: pad short rows with -1",
               describe_count(row.fields().size(), "cell"), layout.entries);
    }
    if (std::ranges::all_of(row.fields(), &std::string_view::empty))
      bad_line(sink.line, "the row is empty: remove it, or pad a vertex's row with -1");
    if (layout.leading_numbers > 0 && parse_unsigned(row.fields()[0]) != vertex)
      bad_line(sink.line, "row {} is labelled {}", vertex, excerpt(row.fields()[0]));
    sink.list_vertex(vertex);
    for (const std::string_view cell : std::span(row.fields()).subspan(layout.leading_numbers)) {
      if (const auto number = parse_unsigned(cell)) {
        sink.edge(vertex, *number, 1);
      } else if (!cell.empty() && !is_missing_marker(cell)) {
        const auto value = parse_real(cell);
        if (!value) bad_line(sink.line, "{} is not a vertex number", excerpt(cell));
        sink.neighbour(vertex, *value);
      }
    }
    ++vertex;
  });
}

}  // namespace

constexpr Format kNeighbours{.name = "neighbours",
                             .is_whole_graph = true,
                             .plan = plan_neighbours,
                             .parse_lines = parse_neighbours,
                             .count_records = count_table_rows};

}  // namespace shardscan
