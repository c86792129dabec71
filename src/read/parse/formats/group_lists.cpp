// All of a group's members on each row, as MCL writes them.
#include "read/parse/parsers.hpp"

namespace shardscan {

void parse(const GroupListsSpec& spec, const Lines& lines, Sink& sink) {
  sink.for_split_rows(spec.dialect, Trim::fully, lines.text, lines.records_before + 1,
                      [&](u64 number, const RowSplitter& row) {
                        const std::string group = fmt::format("{}{}", spec.prefix, number);
                        for (const std::string_view member : row.fields()) {
                          if (!member.empty()) sink.edge(group, member, 1);
                        }
                      });
}

}  // namespace shardscan
