// The names of a graph's numbered vertices, one on each row.
#include "read/parse/parsers.hpp"

namespace shardscan {

void parse(const NameListSpec& spec, const Lines& lines, Sink& sink) {
  RowSplitter row(spec.dialect.delimiter, spec.dialect.trim);
  u64 number = lines.records_before;
  sink.for_rows(spec.dialect, lines.text, [&](std::string_view line) {
    row.take(line);
    if (row.unclosed()) bad_line(sink.line, "a quote is not closed");
    sink.edge(std::to_string(number++), spec.column < row.filled() ? row.fields()[spec.column] : "",
              1);
  });
}

}  // namespace shardscan
