#pragma once

#include <string>

#include "base/omission.hpp"
#include "comm/partition.hpp"
#include "graph/adjacency.hpp"
#include "graph/merge_weights.hpp"
#include "graph/names.hpp"

// A vertex has a name (the user's), an ordinal (its place in vertex order, and so its row of the
// result) and a position (its place in the order that the graph is stored and sharded in).
namespace shardscan {

/// One rank's share of the edges. Lists ascend, except in an index.
struct Shard {
  /// Who owns which of the numbers that `lists` uses.
  Partition partition;
  Adjacency lists;
  /// By local index.
  Array<Vertex> ordinals;
};

/// Where a graph came from, and what was dropped to make it simple.
struct Origin {
  std::string format;
  u64 self_loops = 0;
  u64 repeated_edges = 0;
  /// What the reader decided, and what it did not read. Neither is stored.
  std::string reading{};
  std::vector<Omission> left_out{};
  /// The thresholds that were applied to rows, and the rows that those dropped.
  WeightRange kept_weights{};
  DroppedRows dropped{};
  bool has_unequal_repeats = false;
};

enum class Order : u8 {
  /// Whichever keeps neighbours close: see graph/ordering.hpp.
  bfs,
  /// Positions equal ordinals.
  input,
};

struct ShardedGraph {
  Shard shard;
  Names names;
  Order order = Order::input;
  Origin origin;
  u64 edges = 0;

  [[nodiscard]] u64 vertices() const { return shard.partition.total(); }
};

}  // namespace shardscan
