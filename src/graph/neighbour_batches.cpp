#include "graph/neighbour_batches.hpp"

#include "comm/global_values.hpp"

namespace shardscan {

void for_neighbour_batches(Comm& comm, const Shard& shard, std::span<const Vertex> values,
                           std::span<const Vertex> vertices,
                           FunctionRef<void(NeighbourBatch&)> visit) {
  const Team& team = comm.team();
  const Adjacency& lists = shard.lists;
  Array<u64> starts = team.tabulate<u64>(vertices.size() + 1, [&](size_t at) {
    return at < vertices.size() ? lists.degree(vertices[at]) : 0;
  });
  const u64 lookups = comm.sum(team.exclusive_scan(starts));
  const GlobalValues<Vertex> all(comm, shard.partition, lookups,
                                 [&](Vertex vertex) { return values[vertex]; });
  const u64 most_arcs = comm.buffer_bytes() / (4 * sizeof(Vertex));
  for (size_t begin = 0, end = 0; comm.any(begin < vertices.size()); begin = end) {
    end = std::min(vertices.size(), lower_bound_index<u64>(starts, starts[begin] + most_arcs));
    NeighbourBatch batch{vertices.subspan(begin, end - begin), {}};
    Adjacency& found = batch.values;
    found.offsets = team.tabulate<u64>(
        end - begin + 1, [&](size_t at) { return starts[begin + at] - starts[begin]; });
    found.targets = Array<Vertex>::uninitialized(found.arcs());
    found.for_vertices(team, [&](Vertex at, int) {
      std::ranges::copy(lists.neighbours(batch.vertices[at]),
                        found.targets.data() + found.offsets[at]);
    });
    all.look_up(comm, found.targets, found.targets.data());
    visit(batch);
  }
}

void for_neighbour_batches(Comm& comm, const Shard& shard, std::span<const Vertex> values,
                           FunctionRef<void(NeighbourBatch&)> visit) {
  const Array<Vertex> all = comm.team().select(values.size(), [](size_t) { return true; });
  for_neighbour_batches(comm, shard, values, all, visit);
}

}  // namespace shardscan
