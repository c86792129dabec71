#include "write/dendrogram.hpp"

#include <fmt/format.h>

#include "write/text.hpp"

namespace shardscan {

void write_dendrogram(Comm& comm, const std::string& path, std::span<const Linkage> rows,
                      Measure measure) {
  const Level highest = highest_level(measure);
  const char separator = names_csv(path) ? ',' : '\t';
  write_text(comm, path, "", rows.size(), [&](u64 begin, u64 end, std::string& text) {
    for (const Linkage& row : rows.subspan(begin, end - begin)) {
      text += fmt::format("{1}{0}{2}{0}{3}{0}{4}\n", separator, std::min(row.left, row.right),
                          std::max(row.left, row.right),
                          format_epsilon(highest - std::min(highest, row.level)), row.size);
    }
  });
}

}  // namespace shardscan
