// A table of nearest neighbours: row i lists those of vertex i, and -1 is padding.
#include "read/parse/cells.hpp"
#include "read/parse/parsers.hpp"

namespace shardscan {

void parse(const NeighboursSpec& spec, const Lines& lines, Sink& sink) {
  const u64 first = spec.first_vertex + lines.records_before;
  sink.for_split_rows(
      spec.dialect, Trim::fully, lines.text, first, [&](u64 vertex, const RowSplitter& row) {
        // With rows of any length, an empty line could be a vertex or nothing.
        if (row.fields().size() != spec.width) {
          bad_line(sink.line, "the row has {}, and the first has {}: pad short rows with -1",
                   describe_count(row.fields().size(), "cell"), spec.width);
        }
        if (std::ranges::all_of(row.fields(), &std::string_view::empty))
          bad_line(sink.line, "the row is empty: remove it, or pad a vertex's row with -1");
        if (spec.has_row_labels && parse_unsigned(row.fields()[0]) != vertex)
          bad_line(sink.line, "row {} is labelled {}: pass {} if each row begins with its vertex",
                   vertex, excerpt(row.fields()[0]), option::format("adjlist"));
        sink.list_vertex(vertex);
        for (const std::string_view cell :
             std::span(row.fields()).subspan(spec.has_row_labels ? 1 : 0)) {
          if (const auto number = parse_unsigned(cell)) {
            sink.neighbour(vertex, static_cast<double>(*number));
          } else if (!cell.empty() && !is_missing_marker(cell)) {
            const auto value = parse_real(cell);
            if (!value) bad_line(sink.line, "{} is not a vertex number", excerpt(cell));
            sink.neighbour(vertex, *value);
          }
        }
      });
}

}  // namespace shardscan
