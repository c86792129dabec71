#pragma once

#include <bit>
#include <span>

#include "graph/graph.hpp"

namespace shardscan {

/// What a vertex costs beside its arcs, in arcs. Time and memory both follow it closely.
inline constexpr u64 kVertexCost = 8;

/// What a cut arc costs beyond an inner one, likewise.
inline constexpr u64 kCutArcCost = 2;

/// Shards begin at multiples of this, so that data kept by block of positions is never split.
constexpr u32 block_length(u64 vertices) {
  return static_cast<u32>(std::clamp<u64>(std::bit_floor(vertices / 1024), 1, 256));
}

/// Some consecutive arcs, which stand for many.
struct ArcSample {
  /// Of the first arc.
  Vertex source;
  std::span<const Vertex> targets;
  /// How many arcs it stands for.
  u64 weight;
};

/// How a rank samples its `arcs` for balance_by_work: `runs` runs of `length`, `stride` apart.
struct ArcSampling {
  explicit ArcSampling(u64 arcs)
      : runs(std::min<u64>(arcs, 256)),
        stride(arcs / std::max<u64>(runs, 1)),
        length(std::min<u64>(stride, 64)) {}

  u64 runs, stride, length;
};

/// Ranges of about equal work. `offsets` holds the global CSR offsets of this rank's range in
/// `holders`, and the one after it. The ranks' `samples` show where arcs would be cut, and those
/// count for more.
Partition balance_by_work(Comm& comm, const Partition& holders, std::span<const u64> offsets,
                          std::span<const ArcSample> samples);

/// Fails unless the shards as they are, however uneven, fit with so many bytes for each arc and
/// vertex, and a bit for every vertex of the graph on each rank. Pass lower bounds.
void require_shard_memory(Comm& comm, const Shard& shard, double bytes_an_arc,
                          double bytes_a_vertex, std::string_view task);

/// Renumbers the vertices to `positions`, a permutation given by local index, and deals them out in
/// ranges of equal work, with sorted lists.
Shard rearrange(Comm& comm, Shard shard, std::span<const Vertex> positions);

}  // namespace shardscan
