// LGL: a line "# vertex", and then a line for each of its neighbours, with an optional weight.
#include "read/parse/parsers.hpp"

namespace shardscan {

void parse(const LglSpec& /*spec*/, Feed& feed) {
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

}  // namespace shardscan
