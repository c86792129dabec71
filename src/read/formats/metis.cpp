// METIS: a header "n m [fmt [ncon]]", then one line for each vertex, empty if it has no neighbours.
#include <algorithm>
#include <set>

#include "read/formats/format.hpp"

namespace shardscan {
namespace {

bool is_metis_comment(std::string_view line) {
  const std::string_view word = take_word(line);
  return word.starts_with('%') || word.starts_with('#');
}

/// What the first vertex lines look like under a header.
struct Evidence {
  u64 lines = 0, arcs = 0, mutual = 0;
  bool in_range = true, ragged = false, symmetric = true;
};

Evidence examine(const Layout& layout, std::string_view body) {
  constexpr u64 kMostArcs = 20000;
  Evidence seen;
  std::set<std::pair<u64, u64>> arcs;
  std::optional<u64> first_width;
  while (!body.empty() && seen.arcs < kMostArcs) {
    std::string_view line = take_line(body);
    if (is_metis_comment(line) || (seen.lines >= layout.vertices && trim(line).empty())) continue;
    ++seen.lines;
    u64 width = 0;
    for (auto word = take_word(line); !word.empty(); word = take_word(line), ++width) {
      if (width < layout.leading_numbers ||
          (layout.weighted && (width - layout.leading_numbers) % 2 == 1))
        continue;
      const u64 neighbour = parse_unsigned(word).value_or(0);
      seen.in_range &= neighbour >= 1 && neighbour <= layout.vertices;
      arcs.emplace(seen.lines, neighbour);
      ++seen.arcs;
    }
    if (width > 0 && !first_width) first_width = width;
    seen.ragged |= width > 0 && width != first_width;
  }
  for (const auto& [vertex, neighbour] : arcs) {
    const bool answered = arcs.contains({neighbour, vertex});
    seen.symmetric &= answered || neighbour > seen.lines;
    seen.mutual += answered && neighbour != vertex ? 1 : 0;
  }
  return seen;
}

Layout read_header(const Head& head) {
  Layout layout;
  std::string_view rest = head.text, line;
  while (!rest.empty() && (trim(line).empty() || is_metis_comment(line))) {
    line = take_line(rest);
    ++layout.lines_before;
  }
  layout.body_offset = head.text.size() - rest.size();
  const std::string_view header = line;
  const auto vertices = parse_unsigned(take_word(line)), edges = parse_unsigned(take_word(line));
  const std::string_view code = take_word(line), weight_count = take_word(line);
  const auto per_vertex = weight_count.empty() ? 1 : parse_unsigned(weight_count);
  if (!vertices || !edges || *edges >> 62 != 0 || code.size() > 3 ||
      code.find_first_not_of("01") != std::string_view::npos || !per_vertex ||
      *per_vertex > kLongestList || !take_word(line).empty()) {
    bad_line(layout.lines_before, "{} is not a METIS header 'n m [fmt [ncon]]'", excerpt(header));
  }
  check_declared_vertices(layout.lines_before, *vertices);
  const auto has = [&](size_t digit) {
    return code.size() > digit && code[code.size() - 1 - digit] == '1';
  };
  layout.vertices = *vertices;
  layout.entries = *edges;
  layout.weighted = has(0);
  layout.leading_numbers = (has(1) ? std::max<u64>(*per_vertex, 1) : 0) + (has(2) ? 1 : 0);
  layout.description = layout.weighted ? "METIS with edge weights" : "METIS";
  if (code != "100") return layout;
  // To METIS this means that each line begins with a size, and to DIMACS10 that edges may repeat.
  Layout multigraph = layout;
  multigraph.leading_numbers = 0;
  multigraph.description = "DIMACS10 multigraph";
  const Evidence whole_lines = examine(multigraph, rest), after_sizes = examine(layout, rest);
  const bool has_declared_arcs = head.is_whole_file && after_sizes.arcs == 2 * layout.entries;
  if (whole_lines.in_range && whole_lines.symmetric &&
      !(after_sizes.symmetric && has_declared_arcs))
    return multigraph;
  return layout;
}

/// A METIS file name tips doubtful cases.
bool recognises_metis(Probe& probe) {
  const Head& head = probe.head();
  const bool named_so = probe.is_named({"graph", "metis", "mgraph", "chaco"});
  Layout layout;
  try {
    layout = read_header(head);
  } catch (const LineError&) {
    Layout unbounded;
    unbounded.vertices = kMaxVertices;
    // A header that is merely too large should be refused as one, not read as an edge.
    std::string_view rest = head.text, line = take_line(rest);
    while (!rest.empty() && (is_metis_comment(line) || trim(line).empty())) line = take_line(rest);
    return named_so && parse_unsigned(take_word(line)) > kMaxVertices &&
           parse_unsigned(take_word(line)) && examine(unbounded, rest).in_range;
  }
  const Evidence seen = examine(layout, head.text.substr(layout.body_offset));
  const bool fits = seen.in_range && seen.symmetric && seen.lines <= layout.vertices &&
                    seen.arcs <= 2 * layout.entries + seen.lines;
  if (named_so) return fits || seen.ragged || seen.lines == layout.vertices;
  const bool complete = seen.lines + 1 >= layout.vertices && seen.arcs == 2 * layout.entries;
  // An edge list hardly ever has rows that name each other's line numbers.
  return fits && (complete ? seen.mutual > 0 : seen.mutual >= 4);
}

u64 count_vertex_lines(const Layout& /*layout*/, std::string_view text) {
  u64 count = 0;
  while (!text.empty()) count += is_metis_comment(take_line(text)) ? 0 : 1;
  return count;
}

void parse_metis(const Layout& layout, const Lines& lines, Sink& sink) {
  std::string_view text = lines.text;
  if (!text.empty() && !is_line_end(text.back())) sink.count(kOpenEnds);
  // Each edge is listed at both its ends, and must not count twice in a sum.
  const double share = sink.request().options.merge_weights == "sum" ? 0.5 : 1;
  for (u64 vertex = lines.records_before; !text.empty();) {
    ++sink.line;
    std::string_view line = take_line(text);
    if (is_metis_comment(line)) continue;
    if (++vertex > layout.vertices) {
      if (trim(line).empty()) continue;
      bad_line(sink.line, "there are more vertex lines than the {} declared", layout.vertices);
    }
    sink.count(kVertexLines);
    for (u64 skipped = 0; skipped < layout.leading_numbers; ++skipped) {
      if (!parse_real(take_word(line))) bad_line(sink.line, "a vertex's size or weight is missing");
    }
    for (auto word = take_word(line); !word.empty(); word = take_word(line)) {
      const u64 neighbour = sink.vertex_number(word, layout.vertices);
      const std::string_view weight = layout.weighted ? take_word(line) : "1";
      if (weight.empty()) bad_line(sink.line, "the weight of the edge to {} is missing", neighbour);
      sink.edge(vertex, neighbour, share * sink.weight(weight));
      if (neighbour == vertex) sink.count(kLoops);
    }
  }
}

void check_metis(const Layout& layout, const Counts& counts) {
  const u64 arcs = counts[kRows], loops = counts[kLoops], declared = 2 * layout.entries;
  // Writers disagree on whether a self-loop counts once, twice or not at all.
  const bool arcs_match = arcs == declared || arcs + loops == declared || arcs - loops == declared;
  // The last vertex's line may be empty and have no line end.
  const u64 unseen = arcs_match && counts[kOpenEnds] == 0 && layout.leading_numbers == 0 ? 1 : 0;
  if (counts[kVertexLines] + unseen < layout.vertices) {
    bad_line(0, "the file ends after {} of its {} declared vertices", counts[kVertexLines],
             layout.vertices);
  }
  // Some count each direction as an edge.
  if (!arcs_match && arcs != layout.entries) {
    bad_line(0, "the header declares {} edges, which makes {} neighbours, but the lines hold {}",
             layout.entries, declared, arcs);
  }
}

}  // namespace

constexpr Format kMetis{.name = "metis",
                        .is_whole_graph = true,
                        .lists_both_ends = true,
                        .longest_line = kLongestList,
                        .recognises = recognises_metis,
                        .plan = [](Probe& probe) { return read_header(probe.head()); },
                        .parse_lines = parse_metis,
                        .count_records = count_vertex_lines,
                        .check = check_metis};

}  // namespace shardscan
