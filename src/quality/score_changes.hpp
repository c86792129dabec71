#pragma once

#include <cstdint>

#include "quality/masses.hpp"
#include "quality/skeleton.hpp"

namespace shardscan {

/// The sums that a Score is made of, or what they gain at one level.
struct ScoreSums {
  u128 squares = 0;
  u64 inside = 0, inside_arcs = 0;
  std::int64_t clusters = 0;

  ScoreSums& operator+=(const ScoreSums& more) {
    squares += more.squares;
    inside += more.inside;
    inside_arcs += more.inside_arcs;
    clusters += more.clusters;
    return *this;
  }
};

/// How the sums grow as epsilon falls.
struct ScoreChanges {
  u64 total = 0;
  /// Before any vertex is in a cluster.
  ScoreSums initial;
  /// This rank's stretch of the levels at which the clustering changes, descending, and the gain at
  /// each.
  Array<Level> levels;
  Array<ScoreSums> gains;
};

ScoreChanges find_score_changes(Comm& comm, const SimilarityIndex& index, const Skeleton& skeleton,
                                Score score);

}  // namespace shardscan
