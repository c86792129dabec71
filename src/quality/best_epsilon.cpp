#include "quality/best_epsilon.hpp"

#include <bit>

#include "base/atomic.hpp"
#include "base/fail.hpp"
#include "base/loops.hpp"
#include "base/prefetch.hpp"
#include "base/text.hpp"
#include "graph/neighbours.hpp"
#include "quality/merge_tree.hpp"

namespace shardscan {
namespace {

/// Both scores are inside / total - the sum of (volume / total)^2 over the clusters, for some mass
/// on the arcs. Masses are integers, so their sums do not depend on the ranks.
class Masses {
 public:
  Masses(Comm& comm, const Index& index, Score score)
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

 private:
  const Index& index_;
  bool by_level_;
  double heaviest_;
  int shift_;
};

struct ScoredEdge {
  u64 mass;
  Vertex source, target;
  u32 merge;
};

/// Nearby edges mostly meet in the same few merges, so they are summed before the shared array.
void add_by_merge(std::span<const ScoredEdge> edges, Array<u64>& sums) {
  struct Pending {
    u64 merge, mass, count;
  };
  std::array<Pending, 256> pending{};
  const auto flush = [&](const Pending& part) {
    if (part.count == 0) return;
    fetch_add(sums[2 * part.merge], part.mass);
    fetch_add(sums[2 * part.merge + 1], part.count);
  };
  for (const ScoredEdge& edge : edges) {
    Pending& slot = pending[edge.merge % pending.size()];
    if (slot.merge != edge.merge) {
      prefetch(&sums[2 * u64{edge.merge}]);
      flush(std::exchange(slot, {edge.merge, 0, 0}));
    }
    slot.mass += edge.mass;
    ++slot.count;
  }
  for (const Pending& part : pending) flush(part);
}

/// At 2k the mass, and at 2k + 1 the number, of the edges that merge k brings inside a cluster.
Array<u64> edges_by_merge(Comm& comm, const Index& index, const MergeTree& tree,
                          const Masses& masses) {
  const Adjacency& lists = index.graph.shard.lists;
  const FirstCommonMerge first_common(comm.team(), tree);
  Array<u64> sums(2 * tree.merges().size());
  comm.reporter().begin("scoring every epsilon", lists.vertices());
  PerThread<Array<ScoredEdge>> scratch(comm.team());
  lists.for_runs(comm.team(), [&](Vertex begin, Vertex end, int thread) {
    Array<ScoredEdge>& edges = scratch[thread];
    edges.resize(lists.offsets[end] - lists.offsets[begin]);
    ScoredEdge* next = edges.data();
    for (Vertex vertex = begin; vertex < end; ++vertex) {
      const Vertex position = index.graph.shard.partition.first() + vertex;
      const std::span<const Vertex> list = lists.neighbours(vertex);
      for_each_if(
          list.size(), [&](size_t at) { return list[at] < position; },
          [&](size_t at) {
            *next++ = {masses.of_arc(lists.offsets[vertex] + at), position, list[at], 0};
          });
    }
    edges.resize(next - edges.data());
    for (size_t at = 0; at < edges.size(); ++at) {
      first_common.prefetch(edges[std::min(at + 16, edges.size() - 1)].target);
      edges[at].merge = first_common(edges[at].source, edges[at].target);
    }
    add_by_merge(edges, sums);
    comm.reporter().advance(end - begin);
  });
  comm.sum_each(sums);
  return sums;
}

/// The lowest level in (floor, ceiling] at which a vertex becomes a core, or else the ceiling.
Level last_new_core(Comm& comm, const Index& index, u64 mu, Level floor, Level ceiling) {
  Level lowest = ceiling;
  for (Vertex vertex = 0; vertex < index.graph.shard.lists.vertices(); ++vertex) {
    const Level level = index.core_level(vertex, mu);
    if (level > floor) lowest = std::min(lowest, level);
  }
  return std::ranges::min(comm.gather(lowest));
}

void record(ScoreCurve& curve, const CurvePoint& point) {
  constexpr double kRounding = 1e-13;
  constexpr Level kDrawnStep = kLevelOne / 400;
  if (curve.points.empty() || point.score > curve.best.score + kRounding) curve.best = point;
  if (curve.points.empty() || curve.points.back().epsilon - point.epsilon >= kDrawnStep)
    curve.points.push_back(point);
}

}  // namespace

Score parse_score(std::string_view name) {
  if (name != "qs" && name != "modularity")
    fail_usage("--score must be qs or modularity, not {}", excerpt(name));
  return name == "qs" ? Score::qs : Score::modularity;
}

ScoreCurve score_every_epsilon(Comm& comm, const Index& index, const Skeleton& skeleton,
                               Score score) {
  const Adjacency& lists = index.graph.shard.lists;
  const u64 vertices = index.graph.vertices();
  const MergeTree tree(comm.team(), vertices, skeleton.links);
  const Masses masses(comm, index, score);
  const Array<u64> brought_inside = edges_by_merge(comm, index, tree, masses);
  const Array<u64> volumes = replicate<u64>(comm, index.graph.shard.partition, [&](Vertex vertex) {
    u64 volume = masses.of_self();
    for (u64 arc = lists.offsets[vertex]; arc < lists.offsets[vertex + 1]; ++arc)
      volume += masses.of_arc(arc);
    return volume;
  });
  Array<u64> merged_volumes(skeleton.links.size());
  const auto volume_at = [&](u64 node) -> const u64& {
    return node < vertices ? volumes[node] : merged_volumes[node - vertices];
  };
  Array<u64> arrivals =
      comm.team().tabulate<u64>(vertices, [&](Vertex v) { return pack(~skeleton.joins_at[v], v); });
  sort_ascending(arrivals);

  u64 total = 0, inside = 0, inside_edges = 0, clusters = 0;
  u128 squares = 0;
  for (const u64 volume : volumes) {
    total += volume;
    if (masses.counts_loners()) squares += u128{volume} * volume;
  }
  const auto whole = static_cast<double>(std::max<u64>(total, 1));
  const Level highest = highest_level(index.measure);
  ScoreCurve curve;
  Level previous = 0, after_best = 0;
  for (size_t arrival = 0, link = 0;;) {
    const auto arrival_level = [&] {
      return arrival < vertices ? ~high_half(arrivals[arrival]) : 0;
    };
    const auto link_level = [&] {
      return link < skeleton.links.size() ? skeleton.links[link].level : 0;
    };
    const Level epsilon = std::min(highest, std::max(arrival_level(), link_level()));
    if (previous == curve.best.epsilon) after_best = epsilon;
    if (epsilon == 0) break;
    previous = epsilon;
    for (; arrival_level() >= epsilon; ++arrival, ++clusters) {
      prefetch(&volumes[low_half(arrivals[std::min(arrival + 16, vertices - 1)])]);
      const u64 volume = volumes[low_half(arrivals[arrival])];
      inside += masses.of_self();
      if (!masses.counts_loners()) squares += u128{volume} * volume;
    }
    for (; link_level() >= epsilon; ++link, --clusters) {
      const MergeTree::Merge& later = tree.merges()[std::min(link + 16, skeleton.links.size() - 1)];
      prefetch(&volume_at(later.left));
      prefetch(&volume_at(later.right));
      const u64 left = volume_at(tree.merges()[link].left),
                right = volume_at(tree.merges()[link].right);
      merged_volumes[link] = left + right;
      squares += 2 * u128{left} * right;
      inside += 2 * brought_inside[2 * link];
      inside_edges += brought_inside[2 * link + 1];
    }
    record(curve,
           {epsilon,
            static_cast<double>(inside) / whole - static_cast<double>(squares) / (whole * whole),
            clusters,
            static_cast<double>(inside_edges) /
                static_cast<double>(std::max<u64>(index.graph.edges, 1))});
  }
  curve.best.epsilon = last_new_core(comm, index, skeleton.mu, after_best,
                                     curve.points.empty() ? highest : curve.best.epsilon);
  const auto place =
      std::find_if(curve.points.begin(), curve.points.end(),
                   [&](const CurvePoint& point) { return point.epsilon <= curve.best.epsilon; });
  if (place == curve.points.end() || place->epsilon != curve.best.epsilon)
    curve.points.insert(place, curve.best);
  return curve;
}

}  // namespace shardscan
