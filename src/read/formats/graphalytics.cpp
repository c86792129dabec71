// LDBC Graphalytics: NAME.v has a vertex on each line, NAME.e an edge and perhaps a weight, and an
// optional NAME.properties their counts.
#include "read/formats/format.hpp"
#include "read/syntax/properties.hpp"
#include "read/table/plain_rows.hpp"

namespace shardscan {
namespace {

bool recognises_graphalytics(Probe& probe) {
  const std::string stem = probe.source().stem();
  return probe.is_named({"v", "e"}) && probe.companion(stem + ".v") && probe.companion(stem + ".e");
}

Layout plan_graphalytics(Probe& probe) {
  Layout layout;
  const bool has_vertices = probe.is_named({"v"});
  layout.dialect.target = has_vertices ? kNoColumn : 1;
  layout.dialect.comment_marks.assign(1, '#');
  std::string_view rest = probe.head().text, first = take_line(rest);
  take_word(first);
  take_word(first);
  layout.weighted = !has_vertices && !take_word(first).empty();
  layout.description = "Graphalytics";
  if (const auto properties = probe.companion(probe.source().stem() + ".properties")) {
    for (const auto& [key, value] : read_properties(*probe.open(*properties))) {
      if (key.ends_with(has_vertices ? ".meta.vertices" : ".meta.edges"))
        layout.entries = parse_unsigned(value).value_or(0);
    }
  }
  return layout;
}

void parse_graphalytics(const Layout& layout, const Lines& lines, Sink& sink) {
  const bool has_vertices = layout.dialect.target == kNoColumn;
  for (std::string_view text = lines.text; !text.empty();) {
    if (!has_vertices && !sink.wants_weights()) take_plain_rows(kBlanks, text, sink);
    if (text.empty()) return;
    ++sink.line;
    std::string_view line = take_line(text);
    const std::string_view first = take_word(line), second = take_word(line);
    if (first.empty() || first.starts_with('#')) continue;
    if (has_vertices) {
      sink.declare(first);
      sink.count(kListedVertices);
    } else {
      sink.edge(first, second, sink.weight(take_word(line)));
    }
  }
}

void check_graphalytics(const Layout& layout, const Counts& counts) {
  if (layout.entries == 0) return;
  if (layout.dialect.target == kNoColumn)
    return check_declared_count(counts[kListedVertices], layout.entries, "vertices");
  check_declared_count(counts[kRows], layout.entries, "edges");
}

}  // namespace

constexpr Format kGraphalytics{.name = "graphalytics",
                               .recognises = recognises_graphalytics,
                               .plan = plan_graphalytics,
                               .parse_lines = parse_graphalytics,
                               .check = check_graphalytics};

}  // namespace shardscan
