#pragma once

#include "comm/exchange.hpp"
#include "graph/graph.hpp"
#include "similarity/measure.hpp"

namespace shardscan {

/// The ends are positions.
struct ArcLevel {
  Vertex source, target;
  Level level;
};

/// Finds each arc in the shard's sorted lists, and sets its level.
void set_levels(const Team& team, const Shard& shard, std::span<const ArcLevel> arcs,
                Array<Level>& levels);

/// Copies levels to the reverse arcs. emit(item, send) calls send(vertex, target, level) for the
/// arcs, from this rank's vertices, whose level is known. The lists must be sorted.
template <class Emit>
void mirror_levels(Comm& comm, const Shard& shard, size_t items, const Emit& emit,
                   Array<Level>& levels) {
  const Partition& owners = shard.partition;
  const auto write = [&](size_t item, Outbox& out) {
    emit(item, [&](Vertex vertex, Vertex target, Level level) {
      out.send(owners.owner(target), ArcLevel{target, owners.first() + vertex, level});
    });
  };
  exchange<ArcLevel>(comm, items, write, [&](std::span<const ArcLevel> arcs) {
    set_levels(comm.team(), shard, arcs, levels);
  });
}

}  // namespace shardscan
