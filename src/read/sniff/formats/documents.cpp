// GraphML, GEXF, GML, Pajek and LGL, which need no more than to be recognised.
#include <set>

#include "read/parse/syntax/gml_lexer.hpp"
#include "read/parse/syntax/xml.hpp"
#include "read/sniff/formats.hpp"

namespace shardscan {
namespace {

bool recognises_gml(const SampledFile& file) {
  // A broken file with this name gets this parser's message.
  if (file.is_named({"gml"})) return true;
  Lookahead text(open_memory(file.head));
  GmlLexer lexer(text);
  try {
    constexpr int kMostKeysBefore = 16;
    for (int keys = 0; keys < kMostKeysBefore && lexer.next() == GmlLexer::Token::word; ++keys) {
      const bool is_graph = to_lower(lexer.value()) == "graph";
      if (lexer.next() == GmlLexer::Token::open) return is_graph;
    }
  } catch (const LineError&) {
    return false;
  }
  return false;
}

bool recognises_pajek(const SampledFile& file) {
  bool is_below_text = false;
  for (std::string_view head = file.head; !head.empty();) {
    std::string_view line = take_line(head);
    const std::string word = to_lower(take_word(line));
    if (word.empty() || word.starts_with('%') || word.starts_with('#')) continue;
    if (is_among(word, "*vertices *network *partition *vector *permutation *cluster") &&
        (!is_below_text || (word == "*vertices" && parse_unsigned(take_word(line)))))
      return true;
    if (is_digit(word[0]) && !file.is_named({"net", "paj"})) break;
    is_below_text = true;
  }
  return false;
}

bool recognises_lgl(const SampledFile& file) {
  std::set<std::string_view> vertices, neighbours;
  std::string_view text = file.head;
  for (int lines = 0; !text.empty() && lines < 4096; ++lines) {
    std::string_view line = take_line(text);
    const std::string_view first = take_word(line), second = take_word(line);
    if (first.empty()) continue;
    const bool is_vertex = first == "#" && !second.empty();
    if (!trim(line).empty() ||
        (!is_vertex && (vertices.empty() || (!second.empty() && !parse_real(second)))))
      return false;
    (is_vertex ? vertices : neighbours).insert(is_vertex ? second : first);
  }
  const auto shared =
      std::ranges::count_if(vertices, [&](auto name) { return neighbours.contains(name); });
  return !vertices.empty() && (file.is_named({"lgl"}) || shared >= 2);
}

}  // namespace

constexpr Sniffer kGexf{"gexf",
                        [](const SampledFile& file) { return xml_root(file.head) == "gexf"; },
                        [](const SampledFile&) {
                          return Spec{GexfSpec{}, "GEXF", true};
                        }};
// Any other XML gets this parser's message.
constexpr Sniffer kGraphml{"graphml",
                           [](const SampledFile& file) {
                             return !xml_root(file.head).empty() || file.is_named({"graphml"});
                           },
                           [](const SampledFile&) {
                             return Spec{GraphmlSpec{}, "GraphML", true};
                           }};
constexpr Sniffer kGml{"gml", recognises_gml, [](const SampledFile&) {
                         return Spec{GmlSpec{}, "GML", true};
                       }};
constexpr Sniffer kPajek{"pajek", recognises_pajek, [](const SampledFile&) {
                           return Spec{PajekSpec{}, "Pajek", true};
                         }};
constexpr Sniffer kLgl{"lgl", recognises_lgl, [](const SampledFile&) {
                         return Spec{LglSpec{}, "LGL", true};
                       }};

}  // namespace shardscan
