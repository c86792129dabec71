#pragma once

#include "index/index.hpp"
#include "scan/classify.hpp"

namespace shardscan {

struct NeighbourLevel {
  Level level;
  Vertex ordinal, cluster;
  u32 role;
};

/// The neighbours of the vertex at `position`, on every rank, by descending level and then in
/// vertex order. Without an index's `levels`, its list goes to all ranks, which compare it with
/// those of its neighbours and with no other.
std::vector<NeighbourLevel> neighbour_levels(Comm& comm, const Shard& shard, Measure measure,
                                             const Array<Level>* levels,
                                             const Assignment& assignment, Vertex position);

/// The ordinals on a shortest path of edges of at least `epsilon` between two positions, through
/// cores of the `clusters`, which ascend. Of several, it is the first in vertex order.
std::vector<Vertex> shortest_chain(Comm& comm, const SimilarityIndex& index,
                                   const Assignment& assignment, std::span<const u64> clusters,
                                   Level epsilon, Vertex from, Vertex to);

}  // namespace shardscan
