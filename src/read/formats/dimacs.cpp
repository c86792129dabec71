// DIMACS: a line "p KIND n m", and then edges as "a u v w", as "e u v", or as bare pairs.
#include "read/formats/format.hpp"

namespace shardscan {
namespace {

bool is_comment(std::string_view word) {
  return word.starts_with('c') || word.starts_with('%') || word.starts_with('#');
}

/// With no description, there is no "p" line where one is due.
Layout read_problem_line(const Head& head) {
  Layout layout;
  std::string_view rest = head.text, line, first;
  while (!rest.empty() && (first.empty() || is_comment(first))) {
    line = take_line(rest);
    first = take_word(line);
    ++layout.lines_before;
  }
  const std::string_view kind = take_word(line);
  const auto vertices = parse_unsigned(take_word(line)), edges = parse_unsigned(take_word(line));
  if (first != "p" || !vertices || !edges || parse_real(kind) || kind == "cnf") return layout;
  layout.body_offset = head.text.size() - rest.size();
  layout.vertices = *vertices;
  layout.entries = *edges;
  layout.description = "DIMACS";
  while (!rest.empty() && !layout.weighted) {
    line = take_line(rest);
    first = take_word(line);
    if (first == "a" || first == "e") first = take_word(line);
    layout.weighted = parse_unsigned(first) && !take_word(line).empty() && !take_word(line).empty();
  }
  return layout;
}

Layout plan_dimacs(Probe& probe) {
  Layout layout = read_problem_line(probe.head());
  if (layout.description.empty())
    bad_line(layout.lines_before, "a line 'p KIND vertices edges' is expected");
  check_declared_vertices(layout.lines_before, layout.vertices);
  return layout;
}

void parse_dimacs(const Layout& layout, const Lines& lines, Sink& sink) {
  for (std::string_view text = lines.text; !text.empty();) {
    ++sink.line;
    std::string_view line = take_line(text), first = take_word(line);
    // The other letters give values to vertices.
    if (first.empty() || is_comment(first) || is_among(first, "n v d x")) continue;
    if (first == "a" || first == "e") first = take_word(line);
    const u64 source = sink.vertex_number(first, layout.vertices);
    const u64 target = sink.vertex_number(take_word(line), layout.vertices);
    sink.edge(source, target, sink.weight(take_word(line)));
  }
}

void check_dimacs(const Layout& layout, const Counts& counts) {
  // Some list both directions and count each edge once.
  if (counts[kRows] / 2 == layout.entries && counts[kRows] % 2 == 0) return;
  check_declared_count(counts[kRows], layout.entries, "edges");
}

}  // namespace

constexpr Format kDimacs{
    .name = "dimacs",
    .is_whole_graph = true,
    .recognises = [](Probe& probe) { return !read_problem_line(probe.head()).description.empty(); },
    .plan = plan_dimacs,
    .parse_lines = parse_dimacs,
    .check = check_dimacs};

}  // namespace shardscan
