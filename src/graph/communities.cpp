#include "graph/communities.hpp"

#include "base/random.hpp"
#include "comm/global_bits.hpp"
#include "graph/neighbours.hpp"

namespace shardscan {
namespace {

/// More rounds find little more, and let one label flood a graph that has hubs.
constexpr int kRounds = 3;
/// Only some vertices vote, so that an average one has this many voting neighbours or a few more.
constexpr u64 kVotes = 16;

/// The arcs to those vertices that vote: one in `rarity`.
Adjacency arcs_to_voters(Comm& comm, const Shard& shard, u64 rarity) {
  const Adjacency& lists = shard.lists;
  const GlobalBits votes(comm, shard.partition, [&](Vertex vertex) {
    return scale_to(mix(shard.ordinals[vertex] + u64{1}), rarity) == 0;
  });
  Adjacency kept;
  kept.offsets = Array<u64>(lists.offsets.size());
  lists.for_vertices(comm.team(), [&](Vertex vertex, int) {
    kept.offsets[vertex] =
        std::ranges::count_if(lists.neighbours(vertex), [&](Vertex other) { return votes[other]; });
  });
  kept.allocate_from_degrees(comm.team());
  lists.for_vertices(comm.team(), [&](Vertex vertex, int) {
    const std::span<const Vertex> list = lists.neighbours(vertex);
    Vertex* next = kept.targets.data() + kept.offsets[vertex];
    for_each_if(
        list.size(), [&](size_t at) { return votes[list[at]]; },
        [&](size_t at) { *next++ = list[at]; });
  });
  return kept;
}

/// The most frequent of the labels and `own`, and of several such the lowest. Sorts the labels.
Vertex elect(std::span<Vertex> labels, Vertex own) {
  sort_ascending(labels);
  u64 best = pack(1, ~own);
  u32 run = 0;
  for (size_t at = 0; at < labels.size(); ++at) {
    run = (at > 0 && labels[at] == labels[at - 1] ? run : 0) + 1;
    best = std::max(best, pack(run + (labels[at] == own ? 1 : 0), ~labels[at]));
  }
  return ~low_half(best);
}

}  // namespace

Array<Vertex> guess_communities(Comm& comm, const Shard& shard) {
  const u64 vertices = shard.partition.total();
  const u64 rarity = comm.sum(shard.lists.arcs()) / std::max<u64>(1, kVotes * vertices);
  const Adjacency sample = rarity > 1 ? arcs_to_voters(comm, shard, rarity) : Adjacency();
  const Adjacency& lists = rarity > 1 ? sample : shard.lists;

  // Shuffled, so that the lowest label is not that of the oldest or largest vertex.
  const Permutation shuffled(vertices, 0, 0);
  Array<Vertex> labels = comm.team().tabulate<Vertex>(
      lists.vertices(), [&](size_t vertex) { return shuffled(shard.ordinals[vertex]); });
  comm.reporter().begin("finding communities", kRounds);
  for (int round = 0; round < kRounds; ++round) {
    Array<Vertex> votes = values_at_targets<Vertex>(comm, shard.partition, lists,
                                                    [&](Vertex vertex) { return labels[vertex]; });
    lists.for_vertices(comm.team(), [&](Vertex vertex, int) {
      labels[vertex] =
          elect(votes.slice(lists.offsets[vertex], lists.offsets[vertex + 1]), labels[vertex]);
    });
    comm.reporter().advance(1);
  }
  return labels;
}

}  // namespace shardscan
