#include "quality/best_epsilon.hpp"

#include "base/fail.hpp"
#include "base/text.hpp"
#include "comm/structured.hpp"

namespace shardscan {

template <class Archive>
void serialize(Archive& archive, CurvePoint& point, unsigned /*version*/) {
  archive& point.epsilon& point.score& point.clusters& point.coverage;
}

namespace {

/// The lowest level in (floor, ceiling] at which a vertex becomes a core, or else the ceiling.
Level last_new_core(Comm& comm, const Skeleton& skeleton, Level floor, Level ceiling) {
  return ~static_cast<Level>(std::max<u64>(
      ~ceiling, comm.max(comm.team().max(skeleton.core_levels.size(), [&](Vertex vertex) {
        const Level level = skeleton.core_levels[vertex];
        return level > floor ? ~level : 0;
      }))));
}

/// Takes the points by descending epsilon.
struct Tracer {
  void add(const CurvePoint& point) {
    constexpr double kRounding = 1e-13;
    constexpr Level kDrawnStep = kLevelOne / 400;
    if (curve.points.empty() || point.score > curve.best.score + kRounding) {
      curve.best = point;
      after_best = 0;
    } else if (after_best == 0) {
      after_best = point.epsilon;
    }
    if (curve.points.empty() || curve.points.back().epsilon - point.epsilon >= kDrawnStep)
      curve.points.push_back(point);
  }

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& curve.best& curve.points& after_best;
  }

  ScoreCurve curve;
  /// The next epsilon below the best at which the clustering changes, or 0.
  Level after_best = 0;
};

}  // namespace

Score parse_score(std::string_view name) {
  if (name != "qs" && name != "modularity")
    fail_usage("{} must be qs or modularity, not {}", option::score, excerpt(name));
  return name == "qs" ? Score::qs : Score::modularity;
}

ScoreCurve score_every_epsilon(Comm& comm, const SimilarityIndex& index, const Skeleton& skeleton,
                               Score score) {
  const ScoreChanges changes = find_score_changes(comm, index, skeleton, score);
  ScoreSums own, sums = changes.initial;
  for (const ScoreSums& gain : changes.gains) own += gain;
  const std::vector<ScoreSums> by_rank = comm.gather(own);
  for (int rank = 0; rank < comm.rank(); ++rank) sums += by_rank[rank];

  const auto whole = static_cast<double>(std::max<u64>(changes.total, 1));
  const auto arcs = static_cast<double>(std::max<u64>(2 * index.graph.edges, 1));
  Tracer tracer;
  for (int turn = 0; turn < comm.size(); ++turn) {
    for (size_t step = 0; turn == comm.rank() && step < changes.levels.size(); ++step) {
      sums += changes.gains[step];
      tracer.add({changes.levels[step],
                  static_cast<double>(sums.inside) / whole -
                      static_cast<double>(sums.squares) / (whole * whole),
                  static_cast<u64>(sums.clusters), static_cast<double>(sums.inside_arcs) / arcs});
    }
    broadcast(comm, tracer, turn);
  }
  ScoreCurve curve = std::move(tracer.curve);
  curve.best.epsilon =
      last_new_core(comm, skeleton, tracer.after_best,
                    curve.points.empty() ? highest_level(index.measure) : curve.best.epsilon);
  const auto place =
      std::find_if(curve.points.begin(), curve.points.end(),
                   [&](const CurvePoint& point) { return point.epsilon <= curve.best.epsilon; });
  if (place == curve.points.end() || place->epsilon != curve.best.epsilon)
    curve.points.insert(place, curve.best);
  return curve;
}

}  // namespace shardscan
