#include "graph/sharding.hpp"

#include "comm/global_values.hpp"
#include "comm/memory_check.hpp"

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

/// A record is a piece of a list: position, arcs to skip, targets, then any weights.
void move_lists(Comm& comm, const Adjacency& from, std::span<const Vertex> positions, Shard& to) {
  const size_t words_per_arc = from.weighted ? 3 : 1;
  comm.reporter().begin("sharding", to.lists.arcs());
  const auto write = [&](size_t slice, Outbox& out) {
    from.for_lists_in_slice(slice, [&](Vertex vertex, u64 begin, u64 end) {
      const size_t arcs = end - begin;
      const auto words =
          out.record(to.partition.owner(positions[vertex]), 2 + arcs * words_per_arc);
      words[0] = positions[vertex];
      words[1] = static_cast<u32>(begin - from.offsets[vertex]);
      std::memcpy(&words[2], &from.targets[begin], arcs * sizeof(Vertex));
      if (from.weighted) std::memcpy(&words[2 + arcs], &from.weights[begin], arcs * sizeof(double));
    });
  };
  exchange_records(comm, from.slices(), write, [&](const Records& records) {
    comm.team().for_ranges(
        records.size(), comm.team().grain(records.size(), 16, 256),
        [&](size_t begin, size_t end, int) {
          u64 moved = 0;
          for (size_t index = begin; index < end; ++index) {
            const Record words = records[index];
            const size_t arcs = (words.size() - 2) / words_per_arc;
            const u64 first = to.lists.offsets[words[0] - to.partition.first()] + words[1];
            std::memcpy(&to.lists.targets[first], &words[2], arcs * sizeof(Vertex));
            if (from.weighted) {
              std::memcpy(&to.lists.weights[first], &words[2 + arcs], arcs * sizeof(double));
            }
            moved += arcs;
          }
          comm.reporter().advance(moved);
        });
  });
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

  arranged.lists.weighted = shard.lists.weighted;
  arranged.lists.offsets = permute<u64>(comm, positions, arranged.partition, 1, degree);
  arranged.lists.allocate_from_degrees(comm.team());
  move_lists(comm, shard.lists, positions, arranged);
  shard = {};
  comm.reporter().begin("sorting lists", 0);
  sort_lists(comm.team(), arranged.lists);
  return arranged;
}

}  // namespace shardscan
