#pragma once

#include "base/prefetch.hpp"
#include "comm/exchange.hpp"
#include "graph/graph.hpp"
#include "similarity/measure.hpp"

namespace shardscan {

/// Copies levels to the reverse arcs. emit(item, send) calls send(vertex, target, level) for the
/// arcs, from this rank's vertices, whose level is known. The lists must be sorted.
template <class Emit>
void mirror_levels(Comm& comm, const Shard& shard, size_t items, const Emit& emit,
                   Array<Level>& levels) {
  struct Reverse {
    Vertex source, target;
    Level level;
  };
  const Partition& owners = shard.partition;
  const Adjacency& lists = shard.lists;
  const auto write = [&](size_t item, Outbox& out) {
    emit(item, [&](Vertex vertex, Vertex target, Level level) {
      out.send(owners.owner(target), Reverse{target, owners.first() + vertex, level});
    });
  };
  exchange<Reverse>(comm, items, write, [&](std::span<const Reverse> arcs) {
    const auto source = [&](size_t at) {
      return arcs[std::min(at, arcs.size() - 1)].source - owners.first();
    };
    comm.team().for_each(arcs.size(), [&](size_t at) {
      prefetch(&lists.offsets[source(at + 16)]);
      const u64 middle = (lists.offsets[source(at + 8)] + lists.offsets[source(at + 8) + 1]) / 2;
      prefetch(&lists.targets[middle]);
      prefetch(&levels[middle]);
      levels[lists.arc_to(source(at), arcs[at].target)] = arcs[at].level;
    });
  });
}

}  // namespace shardscan
