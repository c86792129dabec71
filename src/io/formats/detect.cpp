#include "io/formats/detect.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/fail.hpp"
#include "io/formats/edge_list.hpp"
#include "io/formats/matrix_market.hpp"
#include "io/formats/metis.hpp"
#include "io/text/encoding.hpp"
#include "io/text/lines.hpp"

namespace shardscan {
namespace {

using namespace std::string_view_literals;

std::optional<Format> format_named(const std::string& name) {
  static const std::map<std::string, Format> kNames{{"edgelist", Format::edge_list},
                                                    {"edge-list", Format::edge_list},
                                                    {"snap", Format::edge_list},
                                                    {"konect", Format::edge_list},
                                                    {"csv", Format::edge_list},
                                                    {"tsv", Format::edge_list},
                                                    {"metis", Format::metis},
                                                    {"mtx", Format::matrix_market},
                                                    {"matrix-market", Format::matrix_market},
                                                    {"matrixmarket", Format::matrix_market},
                                                    {"gml", Format::gml},
                                                    {"graphml", Format::graphml},
                                                    {"pajek", Format::pajek}};
  const auto found = kNames.find(name);
  if (found == kNames.end()) return std::nullopt;
  return found->second;
}

/// The name's ending in lower case, under any compression's.
std::string extension_of(const std::string& path) {
  std::string name = to_lower(path);
  for (const std::string_view packed : {".gz", ".bz2", ".xz", ".zst"}) {
    if (name.ends_with(packed)) name.resize(name.size() - packed.size());
  }
  const size_t dot = name.find_last_of("./");
  return dot != std::string::npos && name[dot] == '.' ? name.substr(dot + 1) : "";
}

/// Enough whole lines to get past any comments and see some rows.
Head peek_head(Lookahead& text) {
  for (size_t bytes = 128 * kKiB;; bytes *= 4) {
    const std::string_view start = text.peek(bytes);
    if (text.exhausted()) return {start, true};
    const std::string_view lines = start.substr(0, whole_lines(start));
    int rows = 0;
    for (std::string_view rest = lines; !rest.empty() && rows < 8;) {
      const std::string_view line = trim(take_line(rest));
      rows += line.empty() || line.starts_with('#') || line.starts_with('%') ? 0 : 1;
    }
    // XML and GML may come as one line.
    if (looks_like_graphml(start) || looks_like_gml(start)) return {start, false};
    if (rows == 8 || bytes > kLongestRow || start.find('\0') != std::string_view::npos) {
      return {lines.empty() ? start : lines, false};
    }
  }
}

void refuse_binary(std::string_view head) {
  if (head.starts_with("PK\3\4"))
    bad_line(0, "this is a zip archive or a spreadsheet: unpack it, or save it as CSV");
  if (head.starts_with("\x89HDF"))
    bad_line(0, "a stored graph must be the only input, uncompressed, and a regular file");
  if (head.size() > 262 && head.substr(257, 5) == "ustar" && head.find('\0') < 257) {
    bad_line(0, "this is a tar archive: unpack it first");
  }
  if (head.substr(0, 4 * kKiB).find('\0') != std::string_view::npos) {
    bad_line(0, "this is not a text file, nor a stored graph");
  }
}

/// Text that would pass for an edge list, and give a wrong graph.
void refuse_lookalikes(std::string_view head, const Request& request) {
  if (!request.options.columns.empty()) return;
  const std::string_view start = trim(head);
  const auto refuse = [](const char* what) {
    bad_line(0,
             "this looks like {}, which is not read; if it is an edge list, pass --format edgelist",
             what);
  };
  if (start.starts_with("version https://git-lfs")) refuse("a Git LFS pointer");
  if (to_lower(start.substr(0, 14)) == "<!doctype html" || start.starts_with("<html"))
    refuse("a web page");
  std::string_view rest = start;
  const std::string_view first = trim(take_line(rest));
  if (first == "{" || first == "[" || first.starts_with("{\"") || first.starts_with("[{") ||
      first.starts_with("[["))
    refuse("JSON");
  if ((first.starts_with("graph") || first.starts_with("digraph") || first.starts_with("strict")) &&
      first.ends_with('{')) {
    refuse("Graphviz DOT");
  }
  if (first.starts_with("% bip")) {
    bad_line(1,
             "the two sides of a bipartite KONECT graph are both numbered from 1, so different "
             "vertices would be merged; if the ids do not overlap, pass --format edgelist");
  }
  for (rest = start; rest.starts_with('c');) take_line(rest);
  std::string_view problem = take_line(rest);
  if (take_word(problem) == "p" && !take_word(problem).empty() &&
      parse_unsigned(take_word(problem)) && parse_unsigned(take_word(problem))) {
    bad_line(0, "this looks like DIMACS: pass --comments cp --columns 2,3");
  }
}

Format detect(const Head& head, const std::string& path, const Request& request) {
  if (const auto chosen = format_named(request.options.format)) return *chosen;
  if (request.labels) return Format::edge_list;
  const std::string extension = extension_of(path);
  if (looks_like_graphml(head.text)) return Format::graphml;
  if (looks_like_matrix_market(head, extension == "mtx" || extension == "mm"))
    return Format::matrix_market;
  if (looks_like_pajek(head.text)) return Format::pajek;
  if (looks_like_gml(head.text)) return Format::gml;
  const bool metis_name =
      extension == "graph" || extension == "metis" || extension == "mgraph" || extension == "chaco";
  if (request.options.columns.empty() && looks_like_metis(head, metis_name)) return Format::metis;
  // A broken file of these kinds gets its own parser's message.
  if (extension == "gml") return Format::gml;
  if (extension == "graphml") return Format::graphml;
  refuse_lookalikes(head.text, request);
  return Format::edge_list;
}

char delimiter_named(const std::string& name) {
  static const std::map<std::string, char> kNames{{"blank", ' '}, {"space", ' '},
                                                  {"tab", '\t'},  {"\\t", '\t'},
                                                  {"comma", ','}, {"semicolon", ';'}};
  if (const auto found = kNames.find(name); found != kNames.end()) return found->second;
  if (name.size() != 1 || name[0] == '"' || is_line_end(name[0]) || is_digit(name[0])) {
    fail_usage("--delimiter must be auto, blank, tab, comma, semicolon or one character, not {}",
               excerpt(name));
  }
  return name[0];
}

}  // namespace

std::string_view name_of(Format format) {
  constexpr std::array kNames{"edgelist"sv, "metis"sv, "mtx"sv, "gml"sv, "graphml"sv, "pajek"sv};
  return kNames.at(static_cast<size_t>(format));
}

ReadOptions checked_options(ReadOptions options) {
  options.format = to_lower(options.format);
  if (options.format != "auto" && !format_named(options.format)) {
    fail_usage("--format must be auto, edgelist, metis, mtx, gml, graphml or pajek, not {}",
               excerpt(options.format));
  }
  if (options.header != "auto" && options.header != "yes" && options.header != "no") {
    fail_usage("--header must be auto, yes or no, not {}", excerpt(options.header));
  }
  if (options.merge_weights != "max" && options.merge_weights != "sum") {
    fail_usage("--merge-weights must be max or sum, not {}", excerpt(options.merge_weights));
  }
  if (options.min_weight && !std::isfinite(*options.min_weight))
    fail_usage("--min-weight must be a finite number");
  const std::vector<std::string>& columns = options.columns;
  const auto is_bad = [](const std::string& column) {
    const u64 number = parse_unsigned(column).value_or(1);
    return column.empty() || number == 0 || number > kLongestRow;
  };
  if (columns.size() == 1 || columns.size() > 3 ||
      std::any_of(columns.begin(), columns.end(), is_bad) ||
      (!columns.empty() && columns[0] == columns[1])) {
    fail_usage("--columns takes SOURCE,TARGET[,WEIGHT]: different names, or numbers from 1");
  }
  if (options.delimiter != "auto")
    options.delimiter = std::string(1, delimiter_named(options.delimiter));
  if (options.comments == "none") options.comments = "";
  if (options.encoding != "auto") check_encoding(options.encoding);
  return options;
}

Layout plan_text(Lookahead& text, const std::string& path, const Request& request,
                 const Layout* first_part) {
  const Head head = peek_head(text);
  refuse_binary(head.text);
  const Format format = detect(head, path, request);
  const ReadOptions& options = request.options;
  if (format != Format::edge_list && !options.columns.empty()) {
    bad_line(0, "--columns is for edge lists, and this is {}", name_of(format));
  }
  if (is_line_based(format) && !options.name_from.empty()) {
    bad_line(0, "--name-from is for GML, GraphML and Pajek, and this is {}", name_of(format));
  }
  if (format == Format::edge_list) {
    if (!head.is_whole_file && whole_lines(head.text) == 0) {
      bad_line(1, "the line is longer than the limit of {}", describe_bytes(kLongestRow));
    }
    return plan_edge_list(head, request, first_part);
  }
  if (format == Format::metis) return plan_metis(head);
  if (format == Format::matrix_market) return plan_matrix_market(head);
  Layout layout;
  layout.format = format;
  layout.weighted = true;
  layout.description = format == Format::gml     ? "GML"
                       : format == Format::pajek ? "Pajek"
                                                 : "GraphML";
  return layout;
}

void parse_lines(const Layout& layout, std::string_view text, u64 records_before,
                 bool rows_may_span_lines, Sink& sink) {
  if (layout.format == Format::metis) return parse_metis(layout, text, records_before, sink);
  if (layout.format == Format::matrix_market) return parse_matrix_market(layout, text, sink);
  parse_edge_list(layout.dialect, text, rows_may_span_lines, sink);
}

std::unique_ptr<DocumentParser> open_document(Format format, Lookahead& text, bool transcoded) {
  if (format == Format::graphml) return open_graphml(text, transcoded);
  return format == Format::gml ? open_gml(text) : open_pajek(text);
}

}  // namespace shardscan
