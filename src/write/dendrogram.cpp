#include "write/dendrogram.hpp"

#include <fmt/format.h>

#include "write/table.hpp"

namespace shardscan {

void write_dendrogram(Comm& comm, const std::string& path, std::span<const Linkage> rows,
                      Measure measure) {
  const Level highest = highest_level(measure);
  using enum TableColumn::Type;
  const std::array<TableColumn, 4> columns{
      {{"left", integer}, {"right", integer}, {"distance", real}, {"size", integer}}};
  const auto format = [&](u64 begin, u64 end, TableStyle style, std::string& text) {
    for (const Linkage& row : rows.subspan(begin, end - begin)) {
      text +=
          fmt::format("{1}{0}{2}{0}{3}{0}{4}\n", style.separator, std::min(row.left, row.right),
                      std::max(row.left, row.right), format_epsilon(highest - row.level), row.size);
    }
  };
  write_table(comm, path, columns, rows.size(), format, false);
}

}  // namespace shardscan
