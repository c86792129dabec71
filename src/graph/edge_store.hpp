#pragma once

#include <memory>
#include <span>

#include "comm/partition.hpp"
#include "graph/adjacency.hpp"

namespace shardscan {

enum class MergeWeights : u8 { max, sum };

/// Edges by provisional id, as one batch of rows yields them.
struct EdgeRun {
  /// Source and target by turns.
  std::span<const Vertex> ends;
  /// Empty unless weights are kept.
  std::span<const double> weights;
};

/// Collects edges in any order, spread evenly over the ranks, and turns them into neighbour lists.
/// It takes 8 bytes a row while collecting and 16 bytes an edge at its peak; weights double both.
class EdgeStore {
 public:
  /// `id_ranges` tells who owns which provisional id.
  static std::unique_ptr<EdgeStore> make(const Partition& id_ranges, bool weighted,
                                         MergeWeights merge);
  virtual ~EdgeStore() = default;

  /// Self-loops are left out.
  virtual void add(Comm& comm, std::span<const EdgeRun> runs) = 0;

  /// The unsorted lists of the simple graph. The used ids of each rank's range are renumbered to
  /// its range in `dense`.
  virtual Adjacency finish(Comm& comm, const Partition& dense) = 0;
};

}  // namespace shardscan
