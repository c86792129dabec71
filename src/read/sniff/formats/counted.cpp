// Matrix Market, DIMACS, AdjacencyGraph and Graphalytics, whose headers count what follows.
#include "read/parse/sink.hpp"
#include "read/parse/syntax/properties.hpp"
#include "read/sniff/formats.hpp"

namespace shardscan {
namespace {

template <class Body>
Spec spec_of_sizes(const DeclaredSizes& sizes, const char* description, u64 header_line) {
  check_declared_vertices(header_line, sizes.vertices);
  return {.body = Body{sizes},
          .description = description,
          .weighted = sizes.weighted,
          .vertices = sizes.vertices,
          .likely_edges = sizes.entries};
}

bool has_third_word(std::string_view text) {
  std::string_view line = take_line(text);
  take_word(line);
  take_word(line);
  return !take_word(line).empty();
}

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
struct OpeningLines {
  /// In lower case; empty if there is none.
  std::string banner;
  std::optional<Size> size;
  u64 lines = 0, bytes = 0;
};

OpeningLines read_opening_lines(std::string_view text) {
  OpeningLines opening;
  std::string_view rest = text;
  while (!rest.empty()) {
    std::string_view after = rest, line = trim(take_line(after));
    const bool comment = line.empty() || line.starts_with('%') || line.starts_with('#');
    line.remove_prefix(std::min(line.size(), line.find_first_not_of("%# ")));
    if (comment && opening.banner.empty() && to_lower(line).starts_with("matrixmarket"))
      opening.banner = to_lower(line);
    const auto size = parse_size(line);
    // Network Repository's files have their size line commented out.
    const bool first_entry = !comment && opening.size && (!size || size->rows != size->columns);
    if (first_entry) break;
    if (size || !comment) opening.size = size;
    rest = after;
    ++opening.lines;
    if (!comment) break;
  }
  opening.bytes = text.size() - rest.size();
  return opening;
}

bool recognises_matrix_market(const SampledFile& file) {
  const OpeningLines opening = read_opening_lines(file.head);
  return !opening.banner.empty() || (file.is_named({"mtx", "mm"}) && opening.size &&
                                     opening.size->rows == opening.size->columns);
}

Spec sniff_matrix_market(const SampledFile& file) {
  const OpeningLines opening = read_opening_lines(file.head);
  const auto says = [&](const char* word) {
    return opening.banner.find(word) != std::string::npos;
  };
  if (says("array") || says("vector")) {
    bad_line(1, "only sparse matrices ('matrix coordinate') are read as graphs");
  }
  if (!opening.size) bad_line(opening.lines, "a size line 'rows columns entries' is expected");
  const Size size = *opening.size;
  if (size.rows != size.columns) {
    bad_line(opening.lines, "the matrix is {} by {}, and a graph's is square", size.rows,
             size.columns);
  }
  const bool weighted = says("real") || says("integer") || says("double") ||
                        (opening.banner.empty() && has_third_word(file.head.substr(opening.bytes)));
  Spec spec = spec_of_sizes<MatrixMarketSpec>(
      {size.rows, size.entries, weighted}, weighted ? "Matrix Market with values" : "Matrix Market",
      opening.lines);
  spec.body_offset = opening.bytes;
  spec.lines_before = opening.lines;
  return spec;
}

/// The counts on the line "p KIND n m", which is taken off `text` with the comments above it.
std::optional<DeclaredSizes> take_problem_line(std::string_view& text, u64& lines) {
  std::string_view line, first;
  for (; !text.empty() && (first.empty() || first.find_first_of("c%#") == 0); ++lines) {
    line = take_line(text);
    first = take_word(line);
  }
  const std::string_view kind = take_word(line);
  const auto vertices = parse_unsigned(take_word(line)), edges = parse_unsigned(take_word(line));
  if (first != "p" || !vertices || !edges || parse_real(kind) || kind == "cnf") return std::nullopt;
  return DeclaredSizes{*vertices, *edges};
}

bool recognises_dimacs(const SampledFile& file) {
  std::string_view text = file.head;
  u64 lines = 0;
  return take_problem_line(text, lines).has_value();
}

Spec sniff_dimacs(const SampledFile& file) {
  std::string_view body = file.head;
  u64 lines = 0;
  auto sizes = take_problem_line(body, lines);
  if (!sizes) bad_line(lines, "a line 'p KIND vertices edges' is expected");
  for (std::string_view rest = body; !rest.empty() && !sizes->weighted;) {
    std::string_view line = take_line(rest), first = take_word(line);
    if (first == "a" || first == "e") first = take_word(line);
    sizes->weighted = parse_unsigned(first) && !take_word(line).empty() && !take_word(line).empty();
  }
  Spec spec = spec_of_sizes<DimacsSpec>(*sizes, "DIMACS", lines);
  spec.body_offset = file.head.size() - body.size();
  spec.lines_before = lines;
  return spec;
}

std::vector<std::string_view> first_words(std::string_view text) {
  std::vector<std::string_view> words = split(trim(text).substr(0, kKiB), " \t\r\n");
  std::erase(words, "");
  words.resize(3);
  return words;
}

bool recognises_adjacency_graph(const SampledFile& file) {
  return is_among(first_words(file.head)[0], "AdjacencyGraph WeightedAdjacencyGraph");
}

Spec sniff_adjacency_graph(const SampledFile& file) {
  const std::vector<std::string_view> words = first_words(file.head);
  const auto vertices = parse_unsigned(words[1]), arcs = parse_unsigned(words[2]);
  if (!recognises_adjacency_graph(file) || !vertices || !arcs || *arcs >> 60 != 0 ||
      (*vertices == 0 && *arcs > 0))
    bad_line(1, "'AdjacencyGraph' and the counts of the vertices and the arcs are expected");
  const bool weighted = words[0].starts_with("Weighted");
  Spec spec = spec_of_sizes<AdjacencyGraphSpec>(
      {*vertices, *arcs, weighted}, weighted ? "AdjacencyGraph with weights" : "AdjacencyGraph", 2);
  spec.first_vertex = 0;
  spec.can_spread = file.has_random_access;
  return spec;
}

bool recognises_graphalytics(const SampledFile& file) {
  const std::string stem = file.source.stem();
  return file.is_named({"v", "e"}) && file.companion(stem + ".v") && file.companion(stem + ".e");
}

Spec sniff_graphalytics(const SampledFile& file) {
  GraphalyticsSpec body{file.is_named({"v"})};
  Spec spec{{}, "Graphalytics", !body.lists_vertices && has_third_word(file.head)};
  if (const auto properties = file.companion(file.source.stem() + ".properties")) {
    for (const auto& [key, value] : read_properties(*file.open(*properties))) {
      if (key.ends_with(body.lists_vertices ? ".meta.vertices" : ".meta.edges"))
        body.rows = parse_unsigned(value).value_or(0);
    }
    spec.companions = {properties->name()};
  }
  spec.body = body;
  spec.likely_edges = body.lists_vertices ? 0 : body.rows;
  return spec;
}

}  // namespace

constexpr Sniffer kMatrixMarket{"mtx", recognises_matrix_market, sniff_matrix_market};
constexpr Sniffer kDimacs{"dimacs", recognises_dimacs, sniff_dimacs};
constexpr Sniffer kAdjacencyGraph{"adjacencygraph", recognises_adjacency_graph,
                                  sniff_adjacency_graph};
constexpr Sniffer kGraphalytics{"graphalytics", recognises_graphalytics, sniff_graphalytics};

}  // namespace shardscan
