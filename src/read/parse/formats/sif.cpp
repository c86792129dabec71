// SIF, Cytoscape's format: on each line a vertex, a type of relation, and any number of targets.
#include "read/parse/parsers.hpp"

namespace shardscan {

void parse(const SifSpec& spec, const Lines& lines, Sink& sink) {
  RowSplitter row(spec.dialect.delimiter, Trim::fully);
  sink.for_rows(spec.dialect, lines.text, [&](std::string_view line) {
    const std::string_view whole = line;
    row.take(line);
    if (row.filled() == 2) bad_line(sink.line, "{} has a relation but no target", excerpt(whole));
    if (row.filled() == 1) sink.declare(row.fields()[0]);
    for (size_t at = 2; at < row.filled(); ++at) {
      if (!row.fields()[at].empty()) sink.edge(row.fields()[0], row.fields()[at], 1);
    }
  });
}

}  // namespace shardscan
