#pragma once

#include "base/array.hpp"
#include "base/indices.hpp"

// What the map step hands to the shuffle, and the shuffle to the reducer. A local cluster is named
// by its pivot. A pivot that is no core has a local cluster of itself alone, as in the paper. Its
// pairs count towards making cores of its bridges, and make it a border of those that become cores.
namespace shardscan {

/// A (bridge, local cluster) pair: the bridge is similar to the pivot. Pairs sort by bridge.
template <class Number>
struct alignas(8) BridgePair {
  Number pivot, bridge;
};

/// The pairs whose bridge and pivot are on one rank. They are never sent.
struct InnerPairs {
  /// By local index: the pivot of one of the vertex's pairs, or else the vertex itself. A pivot
  /// always has itself.
  Array<Local> first_pivots;
  /// The pairs that are not in `first_pivots`, in no order.
  Array<BridgePair<Local>> further;
};

/// What the map step found on one rank.
struct LocalClusters {
  /// The pivots that are cores, ascending.
  Array<Local> core_pivots;
  InnerPairs inner;
  /// The pairs of this rank's pivots whose bridges are elsewhere.
  Array<BridgePair<Position>> outgoing;
};

/// The same after the shuffle: every pair is with its bridge, once.
struct ShuffledClusters {
  Array<Local> core_pivots;
  InnerPairs inner;
  /// The pairs of this rank's bridges whose pivots are elsewhere, ascending.
  Array<BridgePair<Position>> arrived;
};

}  // namespace shardscan
