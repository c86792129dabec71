// Matrix Market: a banner, a line "rows columns entries", and a line for each entry.
#include "read/parse/parsers.hpp"

namespace shardscan {

void parse(const MatrixMarketSpec& spec, const Lines& lines, Sink& sink) {
  for (std::string_view text = lines.text; !text.empty();) {
    ++sink.line;
    std::string_view line = take_line(text);
    const std::string_view first = take_word(line);
    if (first.empty() || first.starts_with('%') || first.starts_with('#')) continue;
    const u64 row = sink.vertex_number(first, spec.vertices);
    const u64 column = sink.vertex_number(take_word(line), spec.vertices);
    // The diagonal is dropped, so its values, often negative, do not count against the weights.
    sink.edge(row, column,
              (spec.weighted || sink.wants_weights()) && row != column
                  ? sink.weight(take_word(line))
                  : 1);
  }
}

void check(const MatrixMarketSpec& spec, const Counts& counts) {
  check_declared_count(counts[kRows], spec.entries, "entries");
}

}  // namespace shardscan
