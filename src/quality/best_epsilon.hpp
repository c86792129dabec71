#pragma once

#include <string_view>
#include <vector>

#include "quality/score_changes.hpp"
#include "shardscan/scores.hpp"

namespace shardscan {

/// Fails, as bad usage, on an unknown name.
Score parse_score(std::string_view name);
inline double value_of(Score score, const Scores& scores) {
  return score == Score::qs ? scores.qs : scores.modularity;
}

/// The clustering at one epsilon, with each border counted in its attractor's cluster.
struct CurvePoint {
  Level epsilon = 0;
  double score = 0;
  u64 clusters = 0;
  double coverage = 0;
};

struct ScoreCurve {
  /// Of the epsilons that give the best partition, the lowest at which a role changes: the one that
  /// makes the most of its members cores.
  CurvePoint best;
  /// A few hundred points by descending epsilon, for drawing. The best is among them.
  std::vector<CurvePoint> points;
};

/// Scores every epsilon at which the clustering changes. Every rank gets the same answer.
ScoreCurve score_every_epsilon(Comm& comm, const SimilarityIndex& index, const Skeleton& skeleton,
                               Score score);

}  // namespace shardscan
