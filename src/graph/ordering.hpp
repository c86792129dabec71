#pragma once

#include "graph/graph.hpp"

namespace shardscan {

/// Positions that keep neighbours close, so that contiguous shards cut few edges at any rank count.
/// They depend on the graph and its names alone, and never change a result.
///
/// Label propagation finds communities, then groups of those, and so on up. Each level is put in
/// breadth-first order within the parts of the next. The input's own order is kept if it cuts less.
/// Either way, hubs whose neighbours are everywhere are dealt evenly through the order.
///
/// The shard must be in Order::input.
Array<Vertex> partition_and_order(Comm& comm, const Shard& shard);

/// Brings the graph into `order`. Order::bfs is made anew, whatever order the graph was in.
void put_in_order(Comm& comm, Graph& graph, Order order);

}  // namespace shardscan
