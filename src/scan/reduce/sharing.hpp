#pragma once

#include <optional>

#include "scan/evaluate/evaluator.hpp"
#include "scan/pairs.hpp"

namespace shardscan {

/// SCAN++'s similarity sharing: what two bridges have in common follows, in part or in whole, from
/// what each has in common with their pivot. It is for inner edges, and not for weighted cosine.
class SimilaritySharing {
 public:
  /// Counts what each bridge has in common with its first pivot. The pairs must outlive it.
  SimilaritySharing(const Team& team, const Evaluator& evaluator, const InnerPairs& pairs);

  /// Calls record(place in the batch, whether it is similar) for the edges that it can decide more
  /// cheaply than their lists would, and then leaves only the others in the batch.
  void take_out_decided(EdgeBatch& batch, int thread, FunctionRef<void(size_t, bool)> record);
  [[nodiscard]] u64 decided() const { return decided_; }

 private:
  /// A bridge's neighbours that its pivot lacks, and the reverse.
  struct Difference {
    Local bridge{kNoVertex};
    Array<Vertex> gained, lost;
  };

  std::optional<bool> decide(const KeptEdge& edge, Difference& last) const;

  const ShardEdges& edges_;
  const Demand& demand_;
  const Array<Local>& pivots_;
  /// By bridge: the members that its closed neighbourhood shares with its first pivot's. It is 0
  /// for any other vertex.
  Array<u32> common_;
  PerThread<Difference> differences_;
  u64 decided_ = 0;
};

}  // namespace shardscan
