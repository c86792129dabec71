#include "graph/sampled_graph.hpp"

#include "base/parallel_sort.hpp"

namespace shardscan {

SampledGraph sample_graph(Comm& comm, const Partition& partition, const Adjacency& lists,
                          Array<u64> weights, Array<u64> volumes, u32 samples) {
  const Team& team = comm.team();
  SampledGraph graph{partition, {}, std::move(weights), std::move(volumes)};
  Adjacency& kept = graph.lists;
  kept.offsets = team.tabulate<u64>(lists.offsets.size(), [&](size_t vertex) {
    return vertex < lists.vertices() ? std::min(lists.degree(vertex), samples) : 0;
  });
  kept.allocate_from_degrees(team);
  kept.for_vertices(team, [&](Vertex vertex, int) {
    const std::span<const Vertex> list = lists.neighbours(vertex);
    Vertex* const sample = kept.targets.data() + kept.offsets[vertex];
    if (list.size() <= samples) return static_cast<void>(std::ranges::copy(list, sample));
    // In 32.32 fixed point.
    const u64 step = (u64{list.size()} << 32) / samples;
    const u64 start = scale_to(mix(graph.number_of(vertex)), step);
    for (u32 at = 0; at < samples; ++at) sample[at] = list[high_half(start + at * step)];
  });
  std::tie(graph.arcs, graph.weight) = std::tuple_cat(comm.sum_pair(
      kept.arcs(), team.sum(kept.vertices(), [&](Vertex v) { return graph.weights[v]; })));
  return graph;
}

Array<u64> draw_by_weight(Comm& comm, const SampledGraph& graph, u64 count, const Vertex* values) {
  const u64 quantum = graph.weight / count + 1;
  const auto weight_and_luck = [&](Vertex vertex) {
    return graph.weights[vertex] + scale_to(mix(~u64{graph.number_of(vertex)}), quantum);
  };
  Array<u64> drawn;
  for (const Vertex vertex : comm.team().select(
           graph.lists.vertices(), [&](Vertex v) { return weight_and_luck(v) >= quantum; })) {
    const u64 times = weight_and_luck(vertex) / quantum;
    std::fill_n(drawn.extend(times), times, values[vertex]);
  }
  drawn = comm.concatenate(drawn);
  sort_ascending(comm.team(), drawn);
  return drawn;
}

}  // namespace shardscan
