#include "graph/adjacency.hpp"

#include <bit>

namespace shardscan {

void Adjacency::allocate_from_degrees(const Team& team) {
  const u64 total = team.exclusive_scan(offsets);
  targets = Array<Vertex>(total);
  if (weighted) weights = Array<double>(total);
}

void Adjacency::for_runs(const Team& team, FunctionRef<void(Vertex, Vertex, int)> body) const {
  constexpr u64 kVertexCost = 4;
  const u64 total = arcs() + kVertexCost * vertices();
  // Long runs keep threads off each other's cache lines; many runs even out their finishing times.
  const u64 grain = std::clamp<u64>(total / (256 * team.size()), 256, 32768);
  const auto vertex_at = [&](u64 cost) {
    Vertex low = 0;
    for (Vertex high = vertices(); low < high;) {
      const Vertex middle = low + (high - low) / 2;
      if (offsets[middle] + kVertexCost * middle < cost) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  };
  team.for_ranges(total, grain, [&](u64 from, u64 to, int thread) {
    const Vertex begin = vertex_at(from), end = vertex_at(to);
    if (begin < end) body(begin, end, thread);
  });
}

void sort_lists(const Team& team, Adjacency& lists) {
  PerThread<Array<Keyed>> scratch(team);
  lists.for_vertices(team, [&](Vertex vertex, int thread) {
    const u64 begin = lists.offsets[vertex], end = lists.offsets[vertex + 1];
    if (!lists.weighted) {
      sort_ascending(lists.targets.slice(begin, end));
      return;
    }
    Array<Keyed>& items = scratch[thread];
    items.clear();
    for (u64 arc = begin; arc < end; ++arc) {
      items.push_back({std::bit_cast<u64>(lists.weights[arc]), lists.targets[arc]});
    }
    sort_ascending(items);
    for (u64 arc = begin; arc < end; ++arc) {
      lists.targets[arc] = static_cast<Vertex>(items[arc - begin].key);
      lists.weights[arc] = std::bit_cast<double>(items[arc - begin].value);
    }
  });
}

void drop_light_arcs(Adjacency& lists, double least) {
  u64 kept = 0, arc = 0;
  for (Vertex vertex = 0; vertex < lists.vertices(); ++vertex) {
    for (; arc < lists.offsets[vertex + 1]; ++arc) {
      if (lists.weights[arc] < least) continue;
      lists.targets[kept] = lists.targets[arc];
      lists.weights[kept++] = lists.weights[arc];
    }
    lists.offsets[vertex + 1] = kept;
  }
  lists.targets.resize(kept);
  lists.weights.resize(kept);
}

void drop_weights(Adjacency& lists) {
  lists.weights = {};
  lists.weighted = false;
}

}  // namespace shardscan
