// A dense adjacency matrix as a table, with or without labels above it and beside it. A cell that
// is 0, empty or missing is no edge.
#include <set>

#include "read/formats/format.hpp"
#include "read/table/values.hpp"

namespace shardscan {
namespace {

bool is_cell(std::string_view field) {
  return field.empty() || is_number(field) || is_missing_marker(field);
}

/// The first row's labels, if it heads rows that have one of their own. The corner may be left out.
std::span<const std::string> labels_of(SampleRows rows) {
  const std::span<const std::string> top = std::span(rows[0].fields).first(rows[0].width());
  const size_t width = std::max(width_range(rows.subspan(1)).second, top.size());
  return top.subspan(top.size() == width && !top.empty() ? 1 : 0);
}

/// Whether the labels beside the rows are those above the columns. A few rows may be damaged.
bool is_labelled(const Sample& sample) {
  const SampleRows rows = sample.rows;
  if (rows.size() < 3) return false;
  const std::span<const std::string> labels = labels_of(rows);
  const std::set<std::string_view> known(labels.begin(), labels.end());
  std::set<std::string_view> seen;
  const auto fits = [&](const SampleRow& row) {
    return known.contains(row.field(0)) && seen.insert(row.field(0)).second &&
           std::all_of(row.fields.begin() + 1, row.fields.end(), is_cell);
  };
  // An edge list of three or four small numbers could pass too.
  const bool has_corner = rows[0].width() == labels.size() || !is_number(rows[0].field(0));
  return labels.size() >= 3 && known.size() == labels.size() && has_corner &&
         std::ranges::count_if(rows.subspan(1), fits) >=
             std::ssize(rows) - 1 - std::ssize(rows) / 5;
}

Layout plan_matrix(Probe& probe) {
  const Sample& sample = probe.sample();
  const SampleRows rows = sample.rows;
  Layout layout;
  layout.dialect = sample.dialect;
  layout.weighted = true;
  layout.description = "matrix separated by " + describe_delimiter(sample.dialect.delimiter);
  if (rows.empty()) return layout;

  const bool labelled = is_labelled(sample);
  const SampleRow &top = rows[0], &last = rows.back();
  const bool has_header = probe.options().header != "no" && rows.size() > 1 &&
                          (labelled || probe.options().header == "yes" || top.field(0).empty() ||
                           !std::all_of(top.fields.begin() + 1, top.fields.end(), is_cell) ||
                           (sample.is_whole_file && rows.size() == top.width() + 1));
  const bool has_row_labels = labelled || !is_cell(last.field(0)) ||
                              (has_header && (top.field(0).empty() || last.width() > top.width()));
  layout.leading_numbers = has_row_labels ? 1 : 0;
  layout.entries = last.fields.size() - layout.leading_numbers;
  if (!has_header) {
    if (has_row_labels)
      bad_line(0, "the matrix has labels beside its rows but none above its columns");
    check_declared_vertices(top.line, layout.vertices = layout.entries);
    return layout;
  }
  const std::span<const std::string> labels =
      has_row_labels ? labels_of(rows) : std::span(top.fields).first(top.width());
  layout.dialect.header.assign(labels.begin(), labels.end());
  layout.dialect.source = labelled ? 0 : kNoColumn;
  layout.entries = labels.size();
  layout.body_offset = top.end_offset;
  layout.lines_before = top.last_line;
  layout.description = "labelled " + layout.description;
  return layout;
}

/// A row is named by its own label if the labels are known to match, and otherwise by its place.
void parse_matrix(const Layout& layout, const Lines& lines, Sink& sink) {
  const std::vector<std::string>& labels = layout.dialect.header;
  const auto name_of = [&](u64 place) {
    return labels.empty() ? std::to_string(place + 1) : labels[place];
  };
  RowSplitter row(layout.dialect.delimiter, Trim::fully);
  u64 place = lines.records_before;
  for_table_rows(layout.dialect, lines.text, sink.line, [&](std::string_view line) {
    row.take(line);
    const size_t first = layout.leading_numbers, width = first + layout.entries;
    if (place >= layout.entries || row.filled() > width || row.fields().size() < width) {
      bad_line(sink.line, "the matrix is not {0} by {0}, as its first row makes it",
               layout.entries);
    }
    std::string vertex = name_of(place++);
    if (layout.dialect.source == 0 && first == 1 && row.fields()[0] != vertex) {
      vertex = row.fields()[0];
      if (std::ranges::find(labels, vertex) == labels.end())
        bad_line(sink.line, "no column has the label {}", excerpt(vertex));
    }
    sink.count(kVertexLines);
    sink.declare(vertex);
    for (u64 column = 0; column < layout.entries; ++column) {
      const std::string_view cell = row.fields()[first + column];
      if (cell == "0" || is_zero(cell) || cell.empty() || is_missing_marker(cell)) continue;
      if (!parse_real(cell)) bad_line(sink.line, "{} is not a number", excerpt(cell));
      const std::string other = name_of(column);
      sink.edge(vertex, other, other == vertex ? 1 : sink.weight(cell));
    }
  });
}

}  // namespace

constexpr Format kMatrix{.name = "matrix",
                         .is_whole_graph = true,
                         .recognises = [](Probe& probe) { return is_labelled(probe.sample()); },
                         .plan = plan_matrix,
                         .parse_lines = parse_matrix,
                         .count_records = count_table_rows,
                         .check =
                             [](const Layout& layout, const Counts& counts) {
                               check_declared_count(counts[kVertexLines], layout.entries, "rows");
                             }};

}  // namespace shardscan
