#pragma once

#include "graph/graph.hpp"

// Order::bfs keeps neighbours close, so that contiguous shards cut few edges at any rank count. It
// depends on the graph and its names alone, and never changes a result.
//
// Label propagation finds communities, then groups of those, and so on up. Each level is put in
// breadth-first order within the parts of the next. The input's own order is kept if it cuts less.
// Either way, hubs whose neighbours are everywhere are dealt evenly through the order.
namespace shardscan {

/// Brings the graph into `order`. Order::bfs is made anew, whatever order the graph was in.
void put_in_order(Comm& comm, ShardedGraph& graph, Order order);

/// Brings a graph from Order::input into Order::bfs, unless one job would not repay that: if it has
/// no communities to keep together, or they are together already.
void order_for_one_job(Comm& comm, ShardedGraph& graph);

}  // namespace shardscan
