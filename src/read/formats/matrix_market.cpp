// Matrix Market: a banner, a line "rows columns entries", and a line for each entry.
#include <optional>

#include "read/formats/format.hpp"

namespace shardscan {
namespace {

struct Size {
  u64 rows, columns, entries;
};

std::optional<Size> parse_size(std::string_view line) {
  const auto rows = parse_unsigned(take_word(line)), columns = parse_unsigned(take_word(line));
  const auto entries = parse_unsigned(take_word(line));
  if (!rows || !columns || !entries || !take_word(line).empty()) return std::nullopt;
  return Size{*rows, *columns, *entries};
}

/// What stands before the first entry.
struct Preamble {
  /// In lower case; empty if there is none.
  std::string banner;
  std::optional<Size> size;
  u64 lines = 0, bytes = 0;
};

Preamble read_preamble(std::string_view text) {
  Preamble preamble;
  std::string_view rest = text;
  while (!rest.empty()) {
    std::string_view after = rest, line = trim(take_line(after));
    const bool comment = line.empty() || line.starts_with('%') || line.starts_with('#');
    line.remove_prefix(std::min(line.size(), line.find_first_not_of("%# ")));
    if (comment && preamble.banner.empty() && to_lower(line).starts_with("matrixmarket"))
      preamble.banner = to_lower(line);
    const auto size = parse_size(line);
    // Network Repository's files have their size line commented out.
    const bool first_entry = !comment && preamble.size && (!size || size->rows != size->columns);
    if (first_entry) break;
    if (size || !comment) preamble.size = size;
    rest = after;
    ++preamble.lines;
    if (!comment) break;
  }
  preamble.bytes = text.size() - rest.size();
  return preamble;
}

bool recognises_matrix_market(Probe& probe) {
  const Preamble preamble = read_preamble(probe.head().text);
  return !preamble.banner.empty() || (probe.is_named({"mtx", "mm"}) && preamble.size &&
                                      preamble.size->rows == preamble.size->columns);
}

Layout plan_matrix_market(Probe& probe) {
  const Head& head = probe.head();
  const Preamble preamble = read_preamble(head.text);
  const auto says = [&](const char* word) {
    return preamble.banner.find(word) != std::string::npos;
  };
  if (says("array") || says("vector")) {
    bad_line(1, "only sparse matrices ('matrix coordinate') are read as graphs");
  }
  if (!preamble.size) bad_line(preamble.lines, "a size line 'rows columns entries' is expected");
  const Size size = *preamble.size;
  if (size.rows != size.columns) {
    bad_line(preamble.lines, "the matrix is {} by {}, and a graph's is square", size.rows,
             size.columns);
  }
  check_declared_vertices(preamble.lines, size.rows);

  Layout layout;
  layout.body_offset = preamble.bytes;
  layout.lines_before = preamble.lines;
  layout.vertices = size.rows;
  layout.entries = size.entries;
  std::string_view body = head.text.substr(preamble.bytes), first_entry = take_line(body);
  take_word(first_entry);
  take_word(first_entry);
  layout.weighted = says("real") || says("integer") || says("double") ||
                    (preamble.banner.empty() && !take_word(first_entry).empty());
  layout.description = layout.weighted ? "Matrix Market with values" : "Matrix Market";
  return layout;
}

void parse_matrix_market(const Layout& layout, const Lines& lines, Sink& sink) {
  for (std::string_view text = lines.text; !text.empty();) {
    ++sink.line;
    std::string_view line = take_line(text);
    const std::string_view first = take_word(line);
    if (first.empty() || first.starts_with('%') || first.starts_with('#')) continue;
    const u64 row = sink.vertex_number(first, layout.vertices);
    const u64 column = sink.vertex_number(take_word(line), layout.vertices);
    // The diagonal is dropped, so its values, often negative, do not count against the weights.
    sink.edge(row, column,
              (layout.weighted || sink.wants_weights()) && row != column
                  ? sink.weight(take_word(line))
                  : 1);
  }
}

void check_matrix_market(const Layout& layout, const Counts& counts) {
  check_declared_count(counts[kRows], layout.entries, "entries");
}

}  // namespace

constexpr Format kMatrixMarket{.name = "mtx",
                               .is_whole_graph = true,
                               .sums_repeated_entries = true,
                               .recognises = recognises_matrix_market,
                               .plan = plan_matrix_market,
                               .parse_lines = parse_matrix_market,
                               .check = check_matrix_market};

}  // namespace shardscan
