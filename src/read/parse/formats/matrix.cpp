// A dense adjacency matrix as a table, with or without labels above it and beside it. A cell that
// is 0, empty or missing is no edge.
#include "read/parse/cells.hpp"
#include "read/parse/parsers.hpp"

namespace shardscan {

void parse(const MatrixSpec& spec, const Lines& lines, Sink& sink) {
  const std::vector<std::string>& labels = spec.labels;
  const auto name_of = [&](u64 place) {
    return labels.empty() ? std::to_string(place + 1) : labels[place];
  };
  sink.for_split_rows(
      spec.dialect, Trim::fully, lines.text, lines.records_before,
      [&](u64 place, const RowSplitter& row) {
        const size_t first = spec.has_row_labels ? 1 : 0, width = first + spec.size;
        if (place >= spec.size || row.filled() > width || row.fields().size() < width) {
          bad_line(sink.line, "the matrix is not {0} by {0}, as its first row makes it", spec.size);
        }
        std::string vertex = name_of(place);
        if (spec.labels_match && row.fields()[0] != vertex) {
          vertex = row.fields()[0];
          if (std::ranges::find(labels, vertex) == labels.end())
            bad_line(sink.line, "no column has the label {}", excerpt(vertex));
        }
        sink.count(kVertexLines);
        sink.declare(vertex);
        for (u64 column = 0; column < spec.size; ++column) {
          const std::string_view cell = row.fields()[first + column];
          if (cell == "0" || is_zero(cell) || cell.empty() || is_missing_marker(cell)) continue;
          if (!parse_real(cell)) bad_line(sink.line, "{} is not a number", excerpt(cell));
          const std::string other = name_of(column);
          sink.edge(vertex, other, other == vertex ? 1 : sink.weight(cell));
        }
      });
}

void check(const MatrixSpec& spec, const Counts& counts) {
  check_declared_count(counts[kVertexLines], spec.size, "rows");
}

}  // namespace shardscan
