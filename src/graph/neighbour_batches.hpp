#pragma once

#include <span>
#include "graph/graph.hpp"

namespace shardscan {

/// Some of a shard's vertices, each with a value for each of its neighbours.
struct NeighbourBatch {
  /// Local indices.
  std::span<const Vertex> vertices;
  /// A list for each of them, in the order of its arcs, with the values in place of the targets.
  Adjacency values;

  /// The shard's arc for one of `values`.
  [[nodiscard]] u64 arc_in(const Adjacency& lists, Vertex index, u64 arc) const {
    return lists.offsets[vertices[index]] + arc - values.offsets[index];
  }
};

/// Looks up `values`, which each rank gives by local index, around this rank's `vertices`, in
/// batches that keep to the buffer. All ranks call `visit` equally often, so it may communicate.
void for_neighbour_batches(Comm& comm, const Shard& shard, std::span<const Vertex> values,
                           std::span<const Vertex> vertices,
                           FunctionRef<void(NeighbourBatch&)> visit);
/// Around all vertices.
void for_neighbour_batches(Comm& comm, const Shard& shard, std::span<const Vertex> values,
                           FunctionRef<void(NeighbourBatch&)> visit);

}  // namespace shardscan
