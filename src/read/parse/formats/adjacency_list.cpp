// Adjacency lists: on each line a vertex and then its neighbours, as networkx and Hadoop write
// them.
#include "read/parse/formats/adjacency_list.hpp"

#include "base/escaping.hpp"
#include "read/parse/parsers.hpp"

namespace shardscan {

void split_list(std::string_view line, std::string_view separators,
                std::vector<std::string_view>& names) {
  names.clear();
  const bool is_dressed = line.find_first_of("[{\"") != std::string_view::npos;
  while (!line.empty()) {
    const size_t length = std::min(line.find_first_of(separators), line.size());
    std::string_view name = trim(line.substr(0, length));
    line.remove_prefix(std::min(length + 1, line.size()));
    if (names.empty() && name.ends_with(':')) name.remove_suffix(1);
    if (is_dressed) {
      name.remove_prefix(std::min(name.find_first_not_of("[]{}\"'"), name.size()));
      name = name.substr(0, name.find_last_not_of("[]{}\"'") + 1);
    }
    if (!name.empty() && name != "->" && name != ":") names.push_back(name);
  }
}

void parse(const AdjacencyListSpec& spec, const Lines& lines, Sink& sink) {
  // Short lists of numbers are padded, or ended, with -1 or NA.
  const auto is_padding = [&](std::string_view name) {
    return spec.spelling.missing == Missing::skip && (name == "-1" || is_missing_marker(name));
  };
  const bool has_comments = spec.dialect.comment_marks.find('#') != std::string::npos;
  std::vector<std::string_view> names;
  sink.for_rows(spec.dialect, lines.text, [&](std::string_view line) {
    split_list(has_comments ? line.substr(0, line.find(" # ")) : line, spec.separators, names);
    if (names.empty()) return;
    if (is_padding(names[0])) {
      bad_line(sink.line, "{} heads a list: pass {} if it is a vertex", excerpt(names[0]),
               option::missing("name"));
    }
    sink.count(kMissingEnds, std::erase_if(names, is_padding));
    const size_t first = spec.has_degrees ? 2 : 1;
    if (first > 1 && (names.size() < first || parse_unsigned(names[1]) != names.size() - first))
      bad_line(sink.line, "the list's length is not the one that the line gives");
    if (names.size() == first) sink.declare(spec.spelling, names[0]);
    for (const std::string_view name : std::span(names).subspan(first))
      sink.cells(spec.spelling, names[0], name, 1);
  });
}

}  // namespace shardscan
