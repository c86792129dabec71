#pragma once

#include <bit>
#include <span>

#include "graph/graph.hpp"

namespace shardscan {

/// What a vertex costs beside its arcs, in arcs. Time and memory both follow it closely.
inline constexpr u64 kVertexCost = 8;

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

}  // namespace shardscan
