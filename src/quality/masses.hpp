#pragma once

#include "graph/neighbours.hpp"
#include "index/index.hpp"

namespace shardscan {

// Both scores are inside / total - the sum of (volume / total)^2 over the clusters, for some mass
// on the arcs. Masses are integers, so their sums do not depend on the ranks.
enum class Score : u8 { qs, modularity };

class Masses {
 public:
  /// Every edge weighs 1.
  explicit Masses(const SimilarityIndex& index) : index_(index) {}
  /// Collective.
  Masses(Comm& comm, const SimilarityIndex& index, Score score)
      : index_(index),
        by_level_(score == Score::qs),
        heaviest_(!by_level_ && uses_weights(index.measure)
                      ? heaviest_weight_of(comm, index.graph.shard.lists)
                      : 0),
        // Beyond two billion edges, the last bits give way so that sums fit 64.
        shift_(std::max(0, static_cast<int>(std::bit_width(index.graph.edges)) - 31)) {}

  [[nodiscard]] u64 of_arc(u64 arc) const {
    if (by_level_) return index_.levels[arc] >> shift_;
    if (heaviest_ == 0) return 1;
    return static_cast<u64>(index_.graph.shard.lists.weights[arc] / heaviest_ * 0x1p31) >> shift_;
  }
  /// A vertex's pair with itself.
  [[nodiscard]] u64 of_self() const { return by_level_ ? kLevelOne >> shift_ : 0; }
  /// Whether a vertex in no cluster counts as a cluster of its own.
  [[nodiscard]] bool counts_loners() const { return !by_level_; }

  /// Each vertex's own mass with that of its arcs.
  [[nodiscard]] Array<u64> volumes(const Team& team) const {
    const Adjacency& lists = index_.graph.shard.lists;
    auto volumes = Array<u64>::uninitialized(lists.vertices());
    lists.for_vertices(team, [&](Vertex vertex, int) {
      u64 volume = of_self();
      for (u64 arc = lists.offsets[vertex]; arc < lists.offsets[vertex + 1]; ++arc)
        volume += of_arc(arc);
      volumes[vertex] = volume;
    });
    return volumes;
  }

 private:
  const SimilarityIndex& index_;
  bool by_level_ = false;
  double heaviest_ = 0;
  int shift_ = 0;
};

}  // namespace shardscan
