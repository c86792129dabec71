#pragma once

#include <bit>
#include <span>

#include "graph/bfs_order.hpp"

namespace shardscan {

/// Shards begin at multiples of this, so that data kept by block of positions is never split.
constexpr u32 block_length(u64 vertices) {
  return static_cast<u32>(std::clamp<u64>(std::bit_floor(vertices / 1024), 1, 256));
}

/// Ranges of about equal work. `offsets` holds the global CSR offsets of this rank's range in
/// `holders`, and the one after it.
Partition balance_by_work(Comm& comm, const Partition& holders, std::span<const u64> offsets);

/// Renumbers the vertices to `positions`, a permutation given by local index, and deals them out in
/// ranges of equal work, with sorted lists.
Shard rearrange(Comm& comm, Shard shard, std::span<const Vertex> positions);

/// Brings the graph into `order`, unless it is so already.
void put_in_order(Comm& comm, Graph& graph, Order order,
                  LevelOrder level_order = LevelOrder::by_parent);

}  // namespace shardscan
