#pragma once

#include <optional>

#include "base/atomic.hpp"
#include "scan/edges/shard_edges.hpp"

// SCAN++'s similarity sharing: what two bridges have in common follows, in part or in whole, from
// what each has in common with their pivot.
namespace shardscan {

/// A vertex's count with one similar neighbour.
struct alignas(8) Anchor {
  Local pivot;
  /// The members that their closed neighbourhoods share; 0 if there is no anchor.
  u32 common;
};

/// Uses the anchors of a rank's vertices, for one thread.
class SimilaritySharing {
 public:
  SimilaritySharing(const ShardEdges& edges, std::span<Anchor> anchors)
      : edges_(edges), anchors_(anchors) {}

  [[nodiscard]] bool has_anchor(Local vertex) const { return load(anchors_[vertex]).common != 0; }
  void set_anchor(Local vertex, Anchor anchor) { store(anchors_[vertex], anchor); }

  /// Whether the closed neighbourhoods of two neighbours share `needed` members, if their anchors
  /// tell that more cheaply than their lists would.
  std::optional<bool> reaches(Local source, Local target, u64 needed);

 private:
  const ShardEdges& edges_;
  std::span<Anchor> anchors_;
  /// The last source's neighbours that its pivot lacks, and the reverse.
  Array<Vertex> gained_, lost_;
  Local source_{kNoVertex}, pivot_{kNoVertex};
};

}  // namespace shardscan
