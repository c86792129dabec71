#pragma once

#include "comm/exchange.hpp"
#include "graph/graph.hpp"

namespace shardscan {

/// For each name that this rank holds, value(local index) as the owner of its vertex gives it.
template <class Value>
Array<u32> values_by_row(Comm& comm, const ShardedGraph& graph, const Value& value) {
  const Partition& rows = graph.names.partition;
  const Array<Vertex>& ordinals = graph.shard.ordinals;
  Array<u32> values(rows.count());
  exchange_each<u64>(
      comm, ordinals.size(),
      [&](Vertex vertex, Outbox& out) {
        out.send(rows.owner(ordinals[vertex]), pack(ordinals[vertex], value(vertex)));
      },
      [&](u64 pair) { values[high_half(pair) - rows.first()] = low_half(pair); });
  return values;
}

}  // namespace shardscan
