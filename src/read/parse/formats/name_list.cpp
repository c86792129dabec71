// The names of a graph's numbered vertices, one on each row.
#include "read/parse/parsers.hpp"

namespace shardscan {

void parse(const NameListSpec& spec, const Lines& lines, Sink& sink) {
  sink.for_split_rows(spec.dialect, spec.dialect.trim, lines.text, lines.records_before,
                      [&](u64 number, const RowSplitter& row) {
                        sink.edge(std::to_string(number),
                                  spec.column < row.filled() ? row.fields()[spec.column] : "", 1);
                      });
}

}  // namespace shardscan
