#include "io/write_dendrogram.hpp"

#include <fmt/core.h>

#include "io/output.hpp"
#include "quality/merge_tree.hpp"

namespace shardscan {

void write_dendrogram(Comm& comm, const std::string& path, const Skeleton& skeleton,
                      Measure measure) {
  const u64 vertices = skeleton.ordinals.size();
  const Level highest = highest_level(measure);
  const char separator = has_extension(path, ".csv") ? ',' : '\t';
  const Array<Skeleton::Link> links = canonical_links(comm.team(), skeleton);
  const MergeTree tree(comm.team(), vertices, links);
  const Partition rows = Partition::even(comm, tree.merges().size());
  write_text(comm, path, "", rows.count(), [&](u64 begin, u64 end, std::string& text) {
    for (u64 row = rows.first() + begin; row < rows.first() + end; ++row) {
      const auto [left, right] = tree.merges()[row];
      const Level level = row < links.size() ? std::min(highest, links[row].level) : 0;
      text += fmt::format("{1}{0}{2}{0}{3}{0}{4}\n", separator, std::min(left, right),
                          std::max(left, right), format_epsilon(highest - level),
                          tree.size_of(vertices + row));
    }
  });
}

}  // namespace shardscan
