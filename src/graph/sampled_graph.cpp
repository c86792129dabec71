#include "graph/sampled_graph.hpp"

#include "base/parallel_sort.hpp"

namespace shardscan {
namespace {

void swap_samples(const Team& team, const Partition& partition, Adjacency& lists, u32 samples,
                  bool backwards) {
  lists.for_vertices(team, [&](Vertex vertex, int) {
    if (lists.degree(vertex) <= samples) return;
    Vertex* const list = &lists.targets[lists.offsets[vertex]];
    // In 32.32 fixed point.
    const u64 step = (u64{lists.degree(vertex)} << 32) / samples;
    const u64 start = scale_to(mix(partition.first() + vertex), step);
    for (u32 turn = 0; turn < samples; ++turn) {
      const u32 at = backwards ? samples - 1 - turn : turn;
      std::swap(list[at], list[high_half(start + at * step)]);
    }
  });
}

}  // namespace

SampledGraph sample_in_place(Comm& comm, const Partition& partition, Adjacency& lists,
                             Array<SampledGraph::Group> groups, u32 samples) {
  const Team& team = comm.team();
  swap_samples(team, partition, lists, samples, false);
  SampledGraph graph{partition, {lists, samples}, std::move(groups), {}};
  std::tie(graph.arcs, graph.weight) = std::tuple_cat(
      comm.sum_pair(team.sum(lists.vertices(), [&](Vertex v) { return graph.lists.degree(v); }),
                    team.sum(lists.vertices(), [&](Vertex v) { return graph.weight_of(v); })));
  return graph;
}

void undo_sampling(const Team& team, const Partition& partition, Adjacency& lists, u32 samples) {
  swap_samples(team, partition, lists, samples, true);
}

Array<u64> draw_by_weight(Comm& comm, const SampledGraph& graph, u64 count, const Vertex* values) {
  const u64 quantum = graph.weight / count + 1;
  const auto weight_and_luck = [&](Vertex vertex) {
    return graph.weight_of(vertex) + scale_to(mix(~u64{graph.number_of(vertex)}), quantum);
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
