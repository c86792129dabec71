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

/// Fails unless the shards as they are, however uneven, fit with so many bytes for each arc and
/// vertex, and a bit for every vertex of the graph on each rank. Pass lower bounds.
void require_shard_memory(Comm& comm, const Shard& shard, double bytes_an_arc,
                          double bytes_a_vertex, std::string_view task);

/// Renumbers the vertices to `positions`, a permutation given by local index, and deals them out in
/// ranges of equal work, with sorted lists.
Shard rearrange(Comm& comm, Shard shard, std::span<const Vertex> positions);

}  // namespace shardscan
