// LGL: a line "# vertex", and then a line for each of its neighbours, with an optional weight.
#include <set>

#include "read/formats/format.hpp"

namespace shardscan {
namespace {

bool recognises_lgl(Probe& probe) {
  std::set<std::string_view> vertices, neighbours;
  std::string_view text = probe.head().text;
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
  return !vertices.empty() && (probe.is_named({"lgl"}) || shared >= 2);
}

void read_lgl(const Part& /*part*/, Feed& feed) {
  Sink& sink = feed.sink();
  const std::unique_ptr<Lookahead> source = feed.open_body();
  std::string vertex;
  for (std::string_view text;
       !text.empty() || !(text = take_lines(*source, 64 * kKiB, kLongestRow)).empty();) {
    ++sink.line;
    std::string_view line = take_line(text);
    const std::string_view first = take_word(line), second = take_word(line);
    if (first == "#") {
      sink.declare(vertex = second);
    } else if (!first.empty()) {
      if (vertex.empty()) bad_line(sink.line, "a line '# vertex' is expected");
      sink.edge(vertex, first, second.empty() ? 1 : sink.weight(second));
    }
  }
}

}  // namespace

constexpr Format kLgl{.name = "lgl",
                      .is_whole_graph = true,
                      .recognises = recognises_lgl,
                      .plan = [](Probe&) { return document_layout("LGL"); },
                      .read = read_lgl};

}  // namespace shardscan
