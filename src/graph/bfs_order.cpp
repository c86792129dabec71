#include "graph/bfs_order.hpp"

#include <bit>

#include "comm/global_bits.hpp"
#include "comm/sample_sort.hpp"

namespace shardscan {
namespace {

/// Label propagation makes shallow parts. Whatever lies deeper, or is not reached, comes last, so
/// the number of collectives is bounded whatever the graph's diameter.
constexpr u8 kDeepest = 6;

/// Searches all parts at once, bottom-up: a vertex looks for a target that has been reached.
Array<u8> depths_within_parts(Comm& comm, const SampledGraph& graph, const Parts& parts) {
  const SampledLists& lists = graph.lists;
  Array<u8> depths = comm.team().tabulate<u8>(
      lists.vertices(), [&](Vertex vertex) { return parts.is_root[vertex] ? 0 : kDeepest; });
  for (u8 depth = 1; depth < kDeepest; ++depth) {
    const GlobalBits is_reached(comm, graph.partition, [&](Vertex v) { return depths[v] < depth; });
    const u64 found = comm.team().sum(lists.vertices(), [&](Vertex vertex) {
      if (depths[vertex] < depth) return 0;
      u32 reached = 0;
      const std::span<const Vertex> targets = lists.neighbours(vertex);
      for (size_t at = targets.size(); at-- > 0;)
        reached = 2 * reached + (is_reached[targets[at]] ? 1 : 0);
      const bool is_next = (reached & parts.inner_arcs[vertex]) != 0;
      depths[vertex] = is_next ? depth : kDeepest;
      return is_next ? 1 : 0;
    });
    if (!comm.any(found > 0)) break;
  }
  return depths;
}

}  // namespace

Array<Vertex> order_within_parts(Comm& comm, const SampledGraph& graph, const Parts& parts,
                                 std::span<const Vertex> part_positions) {
  const Array<u8> depths = depths_within_parts(comm, graph, parts);
  auto places = Array<Vertex>::uninitialized(depths.size());
  GlobalValues<Vertex>(comm, parts.coarse.partition, graph.partition.total(), [&](Vertex part) {
    return part_positions[part];
  }).look_up(comm, parts.part_of, places.data());
  // Sorting takes much memory for each vertex, so a few ranges of parts take turns.
  const u64 turns = std::clamp<u64>(graph.partition.total() / comm.size() >> 19, 1, 8);
  auto positions = Array<Vertex>::uninitialized(depths.size());
  for (u64 turn = 0, placed = 0; turn < turns; ++turn) {
    const auto first = static_cast<Vertex>(even_split(parts.coarse.partition.total(), turn, turns));
    const auto count =
        static_cast<Vertex>(even_split(parts.coarse.partition.total(), turn + 1, turns) - first);
    const Array<Vertex> chosen =
        comm.team().select(places.size(), [&](size_t at) { return places[at] - first < count; });
    const Array<Vertex> own =
        stable_places(comm, comm.team().tabulate<u64>(chosen.size(), [&](size_t at) {
          return pack(places[chosen[at]], depths[chosen[at]]);
        }));
    comm.team().for_each(chosen.size(),
                         [&](size_t at) { positions[chosen[at]] = placed + own[at]; });
    placed += comm.sum(chosen.size());
  }
  return positions;
}

}  // namespace shardscan
