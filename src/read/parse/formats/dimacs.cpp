// DIMACS: a line "p KIND n m", and then edges as "a u v w", as "e u v", or as bare pairs.
#include "read/parse/parsers.hpp"

namespace shardscan {

void parse(const DimacsSpec& spec, const Lines& lines, Sink& sink) {
  for (std::string_view text = lines.text; !text.empty();) {
    ++sink.line;
    std::string_view line = take_line(text), first = take_word(line);
    // A c begins a comment, and the other letters give values to vertices.
    if (first.empty() || first.find_first_of("c%#") == 0 || is_among(first, "n v d x")) continue;
    if (first == "a" || first == "e") first = take_word(line);
    const u64 source = sink.vertex_number(first, spec.vertices);
    const u64 target = sink.vertex_number(take_word(line), spec.vertices);
    sink.edge(source, target, sink.weight(take_word(line)));
  }
}

void check(const DimacsSpec& spec, const Counts& counts) {
  // Some list both directions and count each edge once.
  if (counts[kRows] / 2 == spec.entries && counts[kRows] % 2 == 0) return;
  check_declared_count(counts[kRows], spec.entries, "edges");
}

}  // namespace shardscan
