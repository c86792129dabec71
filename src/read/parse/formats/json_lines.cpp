// JSON Lines: a record on each line, which is an edge, or a vertex with its list as Giraph has it.
#include "read/parse/parsers.hpp"
#include "read/parse/syntax/json_edges.hpp"

namespace shardscan {

void parse(const RecordsSpec& spec, const Lines& lines, Sink& sink) {
  JsonRecord record;
  for (std::string_view text = lines.text; !text.empty();) {
    ++sink.line;
    const std::string_view line = trim(take_line(text));
    if (line.empty()) continue;
    if (line.find('\0') != std::string_view::npos)
      bad_line(sink.line, "bad JSON: it holds a zero byte");
    parse_json_record(line, sink.line, record);
    add_json_edges(spec, record, sink);
  }
}

}  // namespace shardscan
