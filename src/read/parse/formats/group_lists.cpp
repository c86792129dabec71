// All of a group's members on each row, as MCL writes them.
#include "read/parse/parsers.hpp"

namespace shardscan {

void parse(const GroupListsSpec& spec, const Lines& lines, Sink& sink) {
  RowSplitter row(spec.dialect.delimiter, Trim::fully);
  u64 number = lines.records_before;
  sink.for_rows(spec.dialect, lines.text, [&](std::string_view line) {
    const std::string group = fmt::format("{}{}", spec.prefix, ++number);
    row.take(line);
    if (row.unclosed()) bad_line(sink.line, "a quote is not closed");
    for (const std::string_view member : row.fields()) {
      if (!member.empty()) sink.edge(group, member, 1);
    }
  });
}

}  // namespace shardscan
