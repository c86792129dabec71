#include "graph/adjacency.hpp"

#include <bit>

namespace shardscan {

void Adjacency::allocate_from_degrees(const Team& team) {
  const u64 total = team.exclusive_scan(offsets);
  targets = Array<Vertex>(total);
  if (weighted) weights = Array<double>(total);
}

void Adjacency::for_runs(const Team& team, FunctionRef<void(Vertex, Vertex, int)> body) const {
  constexpr u64 kListCost = 4;
  const u64 total = arcs() + kListCost * vertices();
  // Long runs keep threads off each other's cache lines; many runs even out their finishing times.
  const u64 grain = std::clamp<u64>(total / (32 * team.size()), 1024, 32768);
  const auto vertex_at = [&](u64 cost) {
    Vertex low = 0;
    for (Vertex high = vertices(); low < high;) {
      const Vertex middle = low + (high - low) / 2;
      if (offsets[middle] + kListCost * middle < cost) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  };
  team.for_ranges_stealing(total, grain, [&](u64 from, u64 to, int thread) {
    const Vertex begin = vertex_at(from), end = vertex_at(to);
    if (begin < end) body(begin, end, thread);
  });
}

void sort_lists(const Team& team, Adjacency& lists) {
  PerThread<Array<Keyed>> scratches(team);
  lists.for_vertices(team, [&](Vertex vertex, int thread) {
    const u64 begin = lists.offsets[vertex], end = lists.offsets[vertex + 1];
    if (!lists.weighted) return sort_ascending(lists.targets.slice(begin, end));
    Array<Keyed>& scratch = scratches[thread];
    scratch.clear();
    for (u64 arc = begin; arc < end; ++arc)
      scratch.push_back({std::bit_cast<u64>(lists.weights[arc]), lists.targets[arc]});
    sort_ascending(scratch);
    for (u64 arc = begin; arc < end; ++arc) {
      lists.targets[arc] = static_cast<Vertex>(scratch[arc - begin].key);
      lists.weights[arc] = std::bit_cast<double>(scratch[arc - begin].value);
    }
  });
}

void keep_weights_within(const Team& team, Adjacency& lists, double least, double most) {
  team.for_each(lists.arcs(), [&](u64 arc) {
    if (lists.weights[arc] < least || lists.weights[arc] > most) lists.targets[arc] = kNoVertex;
  });
  remove_marked_arcs(team, lists);
}

void remove_marked_arcs(const Team& team, Adjacency& lists) {
  const auto is_kept = [&](u64 arc) { return lists.targets[arc] != kNoVertex; };
  Array<u64> offsets(lists.offsets.size());
  lists.for_vertices(team, [&](Vertex vertex, int) {
    for (u64 arc = lists.offsets[vertex]; arc < lists.offsets[vertex + 1]; ++arc)
      offsets[vertex] += is_kept(arc) ? 1 : 0;
  });
  team.exclusive_scan(offsets);
  if (lists.weighted)
    lists.weights =
        team.collect<double>(lists.arcs(), is_kept, [&](u64 arc) { return lists.weights[arc]; });
  team.erase(lists.targets, kNoVertex);
  lists.offsets = std::move(offsets);
}

void drop_weights(Adjacency& lists) {
  lists.weights = {};
  lists.weighted = false;
}

}  // namespace shardscan
