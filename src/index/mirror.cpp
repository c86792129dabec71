#include "index/mirror.hpp"

#include "base/prefetch.hpp"

namespace shardscan {
namespace {

/// This many binary searches go in step, so that their cache misses overlap.
constexpr size_t kSearches = 32;

void set_some(const Shard& shard, std::span<const ArcLevel> arcs, Level* levels) {
  const Vertex* targets = shard.lists.targets.data();
  std::array<u64, kSearches> bases;
  std::array<u32, kSearches> lengths;
  u32 longest = 0;
  for (size_t at = 0; at < arcs.size(); ++at) {
    const Vertex vertex = arcs[at].source - shard.partition.first();
    bases[at] = shard.lists.offsets[vertex];
    lengths[at] = shard.lists.degree(vertex);
    longest = std::max(longest, lengths[at]);
  }
  for (; longest > 1; longest -= longest / 2) {
    for (size_t at = 0; at < arcs.size(); ++at) {
      const u32 half = lengths[at] / 2;
      bases[at] += half & -u32{targets[bases[at] + half] <= arcs[at].target};
      lengths[at] -= half;
    }
  }
  for (size_t at = 0; at < arcs.size(); ++at) prefetch(&levels[bases[at]]);
  for (size_t at = 0; at < arcs.size(); ++at) levels[bases[at]] = arcs[at].level;
}

}  // namespace

void set_levels(const Team& team, const Shard& shard, std::span<const ArcLevel> arcs,
                Array<Level>& levels) {
  team.for_ranges(arcs.size(), 64 * kSearches, [&](size_t begin, size_t end, int) {
    for (size_t from = begin; from < end; from += kSearches)
      set_some(shard, arcs.subspan(from, std::min(kSearches, end - from)), levels.data());
  });
}

}  // namespace shardscan
