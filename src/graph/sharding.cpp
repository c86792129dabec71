#include "graph/sharding.hpp"

#include "comm/global_values.hpp"
#include "comm/memory_check.hpp"
#include "graph/arc_bins.hpp"

namespace shardscan {
namespace {

/// Sends value(vertex) to the owner of the vertex's position, and returns what this rank got, with
/// `spare` zeros after it.
template <class T, class Value>
Array<T> permute(Comm& comm, std::span<const Vertex> positions, const Partition& owners,
                 size_t spare, const Value& value) {
  Array<T> received(owners.count() + spare);
  exchange_each<u64>(
      comm, positions.size(),
      [&](size_t vertex, Outbox& out) {
        out.send(owners.owner(positions[vertex]), pack(positions[vertex], value(vertex)));
      },
      [&](u64 pair) { received[high_half(pair) - owners.first()] = low_half(pair); });
  return received;
}

}  // namespace

Partition balance_by_work(Comm& comm, const Partition& holders, std::span<const u64> offsets) {
  const u64 total = comm.max(offsets.back()) + kVertexCost * holders.total();
  // A rank's range ends after the vertices that begin within its share, which each holder counts.
  const auto cost_before = [&](size_t index) {
    return offsets[index] + kVertexCost * (holders.first() + index);
  };
  const Array<u64> ends_within = comm.team().tabulate<u64>(holders.count(), cost_before);
  Array<u64> ends = comm.team().tabulate<u64>(comm.size(), [&](size_t rank) {
    return lower_bound_index<u64>(ends_within, even_split(total, rank + 1, comm.size()));
  });
  comm.sum_each(ends);
  std::vector<Vertex> boundaries;
  const u64 block = block_length(holders.total());
  for (const u64 end : ends) {
    boundaries.push_back(std::min(holders.total(), divide_up(end, block) * block));
  }
  return {std::move(boundaries), comm.rank()};
}

void require_shard_memory(Comm& comm, const Shard& shard, double bytes_an_arc,
                          double bytes_a_vertex, std::string_view task) {
  require_own_memory(comm,
                     bytes_an_arc * static_cast<double>(shard.lists.arcs()) +
                         bytes_a_vertex * shard.partition.count() +
                         static_cast<double>(shard.partition.total()) / 8,
                     task);
}

Shard rearrange(Comm& comm, Shard shard, std::span<const Vertex> positions) {
  const auto degree = [&](size_t vertex) { return shard.lists.degree(vertex); };
  Shard arranged;
  arranged.partition = Partition::even(comm, shard.partition.total());
  if (comm.size() > 1) {
    Array<u64> offsets = permute<u64>(comm, positions, arranged.partition, 1, degree);
    const u64 before = comm.sum_before(comm.team().exclusive_scan(offsets));
    comm.team().for_each(offsets.size(), [&](size_t index) { offsets[index] += before; });
    arranged.partition = balance_by_work(comm, arranged.partition, offsets);
  }
  arranged.ordinals = permute<Vertex>(comm, positions, arranged.partition, 0,
                                      [&](size_t vertex) { return shard.ordinals[vertex]; });
  comm.reporter().begin("renumbering", 0);
  GlobalValues<Vertex>(comm, shard.partition, comm.sum(shard.lists.arcs()), [&](Vertex vertex) {
    return positions[vertex];
  }).look_up(comm, shard.lists.targets, shard.lists.targets.data());

  Adjacency& lists = shard.lists;
  shard.ordinals = {};
  ArcBins bins = collect_arcs(
      comm, arranged.partition, lists.weighted, lists.arcs(),
      [&](u64 arc, u64 end, auto visit) {
        const Vertex* const targets = lists.targets.data();
        const double* const weights = lists.weighted ? lists.weights.data() : nullptr;
        for (size_t next = lower_bound_index<u64>(lists.offsets, arc + 1); arc < end; ++next) {
          const Vertex source = positions[next - 1];
          for (const u64 stop = std::min(end, lists.offsets[next]); arc < stop; ++arc)
            visit(source, targets[arc], weights != nullptr ? weights[arc] : 0);
        }
      },
      [&](u64 done) {
        lists.targets.discard_before(done);
        if (lists.weighted) lists.weights.discard_before(done);
      });
  shard = {};
  arranged.lists = std::move(bins).into_lists(MergeWeights::max, comm.reporter());
  return arranged;
}

}  // namespace shardscan
