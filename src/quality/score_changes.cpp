#include "quality/score_changes.hpp"
#include "comm/common_keys.hpp"
#include "comm/sample_sort.hpp"
#include "quality/exact_sum.hpp"
#include "quality/merge_tree.hpp"

namespace shardscan {
namespace {

/// A copy of the skeleton in which each level is replaced by its place among all that occur, from 1
/// for the lowest. `levels` gets this rank's stretch of those, descending, and `steps` who has
/// which.
Skeleton with_dense_levels(Comm& comm, const Skeleton& skeleton, Array<Level>& levels,
                           Partition& steps) {
  const Team& team = comm.team();
  const size_t count = skeleton.links.size();
  const Array<u64> own = combine_by_key(
      team, 2 * count,
      [&](size_t at) {
        return ~(at < count ? skeleton.links[at].level : skeleton.joins_at[at - count]);
      },
      [](size_t) { return 0; }, [](u32, u32) { return 0; });
  const Sorted<Array<u64>> sorted = sort_distinct(comm, own);
  levels = team.tabulate<Level>(sorted.keys.size(),
                                [&](size_t at) { return ~high_half(sorted.keys[at]); });
  steps = sorted.partition;
  const auto dense = [&](Level level) -> Level {
    return level == 0 ? 0
                      : steps.total() - sorted.places[lower_bound_index<u64>(own, pack(~level, 0))];
  };
  Skeleton copy{
      skeleton.mu, {}, Array<u8>(std::span<const u8>(skeleton.link_rounds)), skeleton.rounds, {}};
  copy.links = team.tabulate<Skeleton::Link>(count, [&](size_t v) {
    return Skeleton::Link{skeleton.links[v].parent, dense(skeleton.links[v].level)};
  });
  copy.joins_at = team.tabulate<Level>(count, [&](size_t v) {
    return skeleton.joins_at[v] == skeleton.links[v].level ? copy.links[v].level
                                                           : dense(skeleton.joins_at[v]);
  });
  return copy;
}

ScoreSums sums_of(const ClusterSums& cluster) {
  return {u128{cluster.volume} * cluster.volume, 2 * cluster.inner.mass, 2 * cluster.inner.count,
          1};
}

ScoreSums negated(const ScoreSums& sums) {
  return {-sums.squares, -sums.inside, -sums.inside_arcs, -sums.clusters};
}

}  // namespace

// A cluster adds its sums at its own level, and takes them back at its parent's.
ScoreChanges find_score_changes(Comm& comm, const SimilarityIndex& index, const Skeleton& skeleton,
                                Score score) {
  comm.reporter().begin("scoring every epsilon", 0);
  const Team& team = comm.team();
  const Shard& shard = index.graph.shard;
  ScoreChanges changes;
  Partition steps;
  const Skeleton dense = with_dense_levels(comm, skeleton, changes.levels, steps);
  const Masses masses(comm, index, score);
  const Array<u64> volumes = masses.volumes(team);
  const MergeTree tree =
      build_merge_tree(comm, shard, dense, volumes, edges_by_link(comm, shard, dense, masses));

  const auto square = [&](size_t vertex) { return u128{volumes[vertex]} * volumes[vertex]; };
  PerThread<u128> squares(team);
  team.for_ranges(masses.counts_loners() ? volumes.size() : 0, 1 << 14,
                  [&](size_t begin, size_t end, int thread) {
                    for (size_t vertex = begin; vertex < end; ++vertex)
                      squares[thread] += square(vertex);
                  });
  squares.for_each([&](u128 part) { changes.initial.squares += part; });
  changes.initial.squares = sum_exactly(comm, changes.initial.squares);
  changes.total = comm.sum(team.sum(volumes.size(), [&](size_t v) { return volumes[v]; }));

  changes.gains = Array<ScoreSums>(steps.count());
  const auto add = [&](size_t count, const auto& level_at, const auto& gain_at) {
    const auto step_at = [&](size_t at) -> Vertex {
      return level_at(at) == 0 ? kNoVertex : steps.total() - level_at(at);
    };
    add_by_key(comm, steps, count, step_at, gain_at, changes.gains);
  };
  add(
      volumes.size(), [&](size_t v) { return dense.joins_at[v]; },
      [&](size_t v) {
        return ScoreSums{masses.counts_loners() ? 0 : square(v), masses.of_self(), 0, 1};
      });
  add(
      volumes.size(), [&](size_t v) { return tree.leaf_parents[v].level; },
      [&](size_t v) {
        return negated({square(v), 0, 0, 1});
      });
  add(
      tree.nodes.size(), [&](size_t at) { return tree.nodes[at].level; },
      [&](size_t at) { return sums_of(tree.nodes[at].sums); });
  add(
      tree.nodes.size(), [&](size_t at) { return tree.nodes[at].parent.level; },
      [&](size_t at) { return negated(sums_of(tree.nodes[at].sums)); });
  return changes;
}

}  // namespace shardscan
