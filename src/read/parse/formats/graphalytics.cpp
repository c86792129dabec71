// LDBC Graphalytics: NAME.v has a vertex on each line, NAME.e an edge and perhaps a weight, and an
// optional NAME.properties their counts.
#include "read/parse/parsers.hpp"
#include "read/parse/plain_rows.hpp"

namespace shardscan {

void parse(const GraphalyticsSpec& spec, const Lines& lines, Sink& sink) {
  for (std::string_view text = lines.text; !text.empty();) {
    if (!spec.lists_vertices && !sink.wants_weights()) take_plain_rows(kBlanks, 0, text, sink);
    if (text.empty()) return;
    ++sink.line;
    std::string_view line = take_line(text);
    const std::string_view first = take_word(line), second = take_word(line);
    if (first.empty() || first.starts_with('#')) continue;
    if (spec.lists_vertices) {
      sink.declare(first);
      sink.count(kListedVertices);
    } else {
      sink.edge(first, second, sink.weight(take_word(line)));
    }
  }
}

void check(const GraphalyticsSpec& spec, const Counts& counts) {
  if (spec.rows == 0) return;
  if (spec.lists_vertices)
    return check_declared_count(counts[kListedVertices], spec.rows, "vertices");
  check_declared_count(counts[kRows], spec.rows, "edges");
}

}  // namespace shardscan
