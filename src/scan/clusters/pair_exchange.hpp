#pragma once

#include "base/parallel_sort.hpp"
#include "comm/exchange.hpp"
#include "comm/partition.hpp"
#include "scan/clusters/recent_pairs.hpp"

namespace shardscan {

/// Takes (vertex, cluster) pairs to the owners of their vertices, as pack(vertex, cluster).
/// emit(item, send) calls send(vertex, cluster) for an item's pairs; receive(span<const u64>) gets
/// a round's. A small table of recent pairs on each thread combines most repeats before they
/// travel.
template <class Emit, class Receive>
void exchange_pairs(Comm& comm, const Partition& owners, size_t items, const Emit& emit,
                    const Receive& receive) {
  PerThread<RecentPairs> recent(comm.team());
  const auto write = [&](size_t item, Outbox& out) {
    emit(item, [&](Vertex vertex, Vertex cluster) {
      RecentPairs& sent = recent[out.thread()];
      if (sent.contains(vertex, cluster)) return;
      sent.add(vertex, cluster);
      out.send(owners.owner(vertex), pack(vertex, cluster));
    });
  };
  exchange<u64>(comm, items, write, receive);
}

/// As exchange_pairs, and returns the pairs that arrive, ascending and each once.
template <class Emit>
Array<u64> collect_pairs(Comm& comm, const Partition& owners, size_t items, const Emit& emit) {
  Array<u64> pairs;
  size_t combined = 0;
  exchange_pairs(comm, owners, items, emit, [&](std::span<const u64> arrived) {
    comm.team().append(pairs, arrived);
    // Combining whenever the pairs have doubled keeps repeats from piling up.
    if (pairs.size() < 2 * combined + comm.buffer_bytes() / sizeof(u64)) return;
    sort_unique(comm.team(), pairs);
    combined = pairs.size();
  });
  sort_unique(comm.team(), pairs);
  return pairs;
}

}  // namespace shardscan
