#include "quality/merge_tree.hpp"

#include <bit>

#include "base/prefetch.hpp"

namespace shardscan {

MergeTree::MergeTree(const Team& team, u64 vertices, std::span<const Skeleton::Link> links)
    : vertices_(vertices) {
  struct Set {
    Vertex parent;
    u32 size;
    u64 node;
  };
  Array<Set> sets = team.tabulate<Set>(vertices_, [](Vertex vertex) {
    return Set{vertex, 1, vertex};
  });
  merges_ = Array<Merge>(vertices_);
  sizes_ = Array<u32>(vertices_);
  merges_.clear();
  const auto find = [&](Vertex vertex) {
    while (sets[vertex].parent != vertex)
      vertex = sets[vertex].parent = sets[sets[vertex].parent].parent;
    return vertex;
  };
  const auto merge = [&](Vertex a, Vertex b) {
    a = find(a);
    b = find(b);
    if (a == b) return;
    if (sets[a].size < sets[b].size) std::swap(a, b);
    sets[b].parent = a;
    sizes_[merges_.size()] = sets[a].size += sets[b].size;
    merges_.push_back({std::exchange(sets[a].node, vertices_ + merges_.size()), sets[b].node});
  };
  for (size_t at = 0; at < links.size(); ++at) {
    const Skeleton::Link& later = links[std::min(at + 16, links.size() - 1)];
    prefetch(&sets[later.a]);
    prefetch(&sets[later.b]);
    merge(links[at].a, links[at].b);
  }
  for (Vertex vertex = 0; vertex < vertices_; ++vertex) {
    if (sets[vertex].parent == vertex) merge(0, vertex);
  }
}

FirstCommonMerge::FirstCommonMerge(const Team& team, const MergeTree& tree) {
  const Array<MergeTree::Merge>& merges = tree.merges();
  const u64 vertices = merges.size() + 1, blocks = divide_up(vertices, kBlock);
  gaps_ = Array<u32>(blocks * kBlock);
  Array<u32> starts(2 * vertices);
  for (u64 index = merges.size(); index-- > 0;) {
    const u32 start = starts[vertices + index], split = start + tree.size_of(merges[index].left);
    starts[merges[index].left] = start;
    starts[merges[index].right] = split;
    gaps_[split - 1] = static_cast<u32>(index);
  }
  Array<Leaf> by_place(gaps_.size());
  team.for_each(blocks, [&](size_t block) {
    const size_t first = block * kBlock;
    for (u32 at = 0, latest = 0; at < kBlock; latest = std::max(latest, gaps_[first + at++]))
      by_place[first + at] = {static_cast<u32>(first + at), latest, 0};
    for (u32 at = kBlock, latest = 0; at-- > 0;)
      by_place[first + at].after = latest = std::max(latest, gaps_[first + at]);
  });
  leaves_ = team.tabulate<Leaf>(vertices, [&](Vertex vertex) { return by_place[starts[vertex]]; });
  spans_.push_back(team.tabulate<u32>(blocks, [&](size_t block) {
    return std::ranges::max(gaps_.slice(block * kBlock, (block + 1) * kBlock));
  }));
  for (u64 width = 1; 2 * width <= blocks; width *= 2) {
    const Array<u32>& halves = spans_.back();
    spans_.push_back(team.tabulate<u32>(blocks + 1 - 2 * width, [&](size_t block) {
      return std::max(halves[block], halves[block + width]);
    }));
  }
}

u32 FirstCommonMerge::operator()(Vertex a, Vertex b) const {
  const bool swapped = leaves_[a].place > leaves_[b].place;
  const Leaf &left = leaves_[swapped ? b : a], &right = leaves_[swapped ? a : b];
  const u32 first = left.place / kBlock + 1, end = right.place / kBlock;
  if (first > end) return std::ranges::max(gaps_.slice(left.place, right.place));
  const u32 latest = std::max(left.after, right.before);
  if (first == end) return latest;
  const u32 power = std::bit_width(end - first) - 1;
  return std::max({latest, spans_[power][first], spans_[power][end - (u32{1} << power)]});
}

}  // namespace shardscan
