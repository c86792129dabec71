// METIS has no signature, so it is recognised by a header that fits the lines below it.
#include "read/parse/parsers.hpp"
#include "read/sniff/formats.hpp"

namespace shardscan {
namespace {

/// What the first vertex lines look like under a header.
struct VertexLines {
  u64 lines = 0, arcs = 0, mutual = 0;
  bool in_range = true, ragged = false, symmetric = true;
};

VertexLines examine(const MetisSpec& metis, std::string_view body) {
  constexpr u64 kMostArcs = 20000;
  VertexLines seen;
  std::vector<std::pair<u64, u64>> arcs;
  std::optional<u64> first_width;
  while (!body.empty() && seen.arcs < kMostArcs) {
    std::string_view line = take_line(body);
    if (is_metis_comment(line) || (seen.lines >= metis.vertices && trim(line).empty())) continue;
    ++seen.lines;
    u64 width = 0;
    for (auto word = take_word(line); !word.empty(); word = take_word(line), ++width) {
      if (width < metis.leading_numbers ||
          (metis.weighted && (width - metis.leading_numbers) % 2 == 1))
        continue;
      const u64 neighbour = parse_unsigned(word).value_or(0);
      seen.in_range &= neighbour >= 1 && neighbour <= metis.vertices;
      arcs.emplace_back(seen.lines, neighbour);
      ++seen.arcs;
    }
    if (width > 0 && !first_width) first_width = width;
    seen.ragged |= width > 0 && width != first_width;
  }
  std::ranges::sort(arcs);
  arcs.erase(std::unique(arcs.begin(), arcs.end()), arcs.end());
  for (const auto& [vertex, neighbour] : arcs) {
    const bool answered =
        neighbour <= seen.lines && std::ranges::binary_search(arcs, std::pair(neighbour, vertex));
    seen.symmetric &= answered || neighbour > seen.lines;
    seen.mutual += answered && neighbour != vertex ? 1 : 0;
  }
  return seen;
}

Spec sniff_metis(const SampledFile& file) {
  Spec spec;
  std::string_view rest = file.head, line;
  while (!rest.empty() && (trim(line).empty() || is_metis_comment(line))) {
    line = take_line(rest);
    ++spec.lines_before;
  }
  spec.body_offset = file.head.size() - rest.size();
  const std::string_view header = line;
  const auto vertices = parse_unsigned(take_word(line)), edges = parse_unsigned(take_word(line));
  const std::string_view code = take_word(line), weight_count = take_word(line);
  const auto per_vertex = weight_count.empty() ? 1 : parse_unsigned(weight_count);
  if (!vertices || !edges || *edges >> 62 != 0 || code.size() > 3 ||
      code.find_first_not_of("01") != std::string_view::npos || !per_vertex ||
      *per_vertex > kLongestList || !take_word(line).empty()) {
    bad_line(spec.lines_before, "{} is not a METIS header 'n m [fmt [ncon]]'", excerpt(header));
  }
  check_declared_vertices(spec.lines_before, *vertices);
  const auto has = [&](size_t digit) {
    return code.size() > digit && code[code.size() - 1 - digit] == '1';
  };
  MetisSpec body{{*vertices, *edges, has(0)},
                 (has(1) ? std::max<u64>(*per_vertex, 1) : 0) + (has(2) ? 1 : 0)};
  spec.description = body.weighted ? "METIS with edge weights" : "METIS";
  // To METIS this means that each line begins with a size, and to DIMACS10 that edges may repeat.
  if (code == "100") {
    const VertexLines whole_lines = examine({{*vertices, *edges}}, rest),
                      after_sizes = examine(body, rest);
    const bool has_declared_arcs = file.is_whole_file && after_sizes.arcs == 2 * *edges;
    if (whole_lines.in_range && whole_lines.symmetric &&
        !(after_sizes.symmetric && has_declared_arcs)) {
      body.leading_numbers = 0;
      spec.description = "DIMACS10 multigraph";
    }
  }
  spec.body = body;
  spec.weighted = body.weighted;
  spec.vertices = *vertices;
  spec.likely_edges = *edges;
  return spec;
}

/// A METIS file name tips doubtful cases.
bool recognises_metis(const SampledFile& file) {
  const bool named_so = file.is_named({"graph", "metis", "mgraph", "chaco"});
  Spec spec;
  try {
    spec = sniff_metis(file);
  } catch (const LineError&) {
    // A header that is merely too large should be refused as one, not read as an edge.
    std::string_view rest = file.head, line = take_line(rest);
    while (!rest.empty() && (is_metis_comment(line) || trim(line).empty())) line = take_line(rest);
    return named_so && parse_unsigned(take_word(line)) > kMaxVertices &&
           parse_unsigned(take_word(line)) && examine({{kMaxVertices}}, rest).in_range;
  }
  const auto& metis = std::get<MetisSpec>(spec.body);
  const VertexLines seen = examine(metis, file.head.substr(spec.body_offset));
  const bool fits = seen.in_range && seen.symmetric && seen.lines <= metis.vertices &&
                    seen.arcs <= 2 * metis.entries + seen.lines;
  if (named_so) return fits || seen.ragged || seen.lines == metis.vertices;
  const bool complete = seen.lines + 1 >= metis.vertices && seen.arcs == 2 * metis.entries;
  // An edge list hardly ever has rows that name each other's line numbers.
  return fits && (complete ? seen.mutual > 0 : seen.mutual >= 4);
}

}  // namespace

constexpr Sniffer kMetis{"metis", recognises_metis, sniff_metis};

}  // namespace shardscan
