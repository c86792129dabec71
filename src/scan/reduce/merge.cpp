#include "scan/reduce/merge.hpp"

namespace shardscan {
namespace {

/// Keeps the edges whose ends have different parents. It is a cheap prefilter: such ends may still
/// have one root.
struct EndsDiffer {
  const Vertex* parents;

  void fetch(const KeptEdge& edge) const { prefetch(&parents[edge.target]); }
  bool operator()(const KeptEdge& edge) const {
    return load(parents[edge.source]) != load(parents[edge.target]);
  }
};

/// The local clusters as trees: a bridge's parent is its first pivot, if that is a core. If it is
/// not, the pair moves to `further` when the bridge is a core, and is otherwise dropped. It
/// consumes `pairs.first_pivots`.
ClusterForest forest_of_local_clusters(const Team& team, InnerPairs& pairs,
                                       const CoreStatus& cores) {
  Array<Local>& pivots = pairs.first_pivots;
  PerThread<Array<BridgePair<Local>>> displaced(team);
  constexpr size_t kRun = 4096;
  team.for_ranges(pivots.size(), kRun, [&](size_t begin, size_t end, int thread) {
    Local* const cells = &pivots[begin];
    std::array<bool, kRun> is_displaced;
    const u8* const states = cores.states();
    for_each_prefetched<kPrefetchDistance>(
        end - begin, [=](size_t at) { prefetch(states + cells[at]); },
        [&, cells, states, begin](size_t at) {
          is_displaced[at] = both(states[cells[at]] != CoreStatus::kCore,
                                  cells[at] != static_cast<Vertex>(begin + at));
        });
    for_each_if(
        end - begin, [&](size_t at) { return is_displaced[at]; },
        [&](size_t at) {
          const Local bridge(begin + at), pivot = std::exchange(cells[at], bridge);
          if (cores.is_core(bridge)) displaced[thread].push_back({pivot, bridge});
        });
  });
  drain(team, displaced, pairs.further);
  return {team, std::move(pivots)};
}

}  // namespace

Clusters merge_within_rank(const Comm& comm, Evaluator& evaluator, InnerPairs pairs,
                           const CoreStatus& cores, ArcSet similar, ArcSet open) {
  const Team& team = comm.team();
  const ShardEdges& edges = evaluator.edges();
  ClusterForest forest = forest_of_local_clusters(team, pairs, cores);
  const auto use_similar = [&](Local a, Local b, int thread) {
    if (cores.is_core(a) != cores.is_core(b)) {
      // The index picks the non-core first and the core second, without a branch.
      const std::array ends{a, b};
      return forest.attach(ends[cores.is_core(a)], ends[cores.is_core(b)], thread);
    }
    if (cores.is_core(a)) forest.unite(a, b);
  };
  const EdgeChooser ends_differ = edges.where(EndsDiffer{forest.parents()});

  team.for_ranges(pairs.further.size(), 1024, [&](size_t begin, size_t end, int thread) {
    const BridgePair<Local>* const listed = &pairs.further[begin];
    constexpr size_t kDistance = 32;
    for_each_prefetched<2 * kDistance>(
        end - begin,
        [&](size_t at) {
          for (const Local vertex : {listed[at].pivot, listed[at].bridge}) {
            prefetch(forest.parents() + vertex);
            prefetch(cores.states() + vertex);
          }
        },
        [&](size_t at) {
          forest.fetch_grandparent(listed[std::min(at + kDistance, end - begin - 1)].bridge);
          use_similar(listed[at].pivot, listed[at].bridge, thread);
        });
  });
  pairs = {};
  edges.for_batches(
      comm, "merging clusters", similar, Side::inner, ends_differ,
      [&](EdgeBatch& batch, int thread) {
        batch.keep_if(edges.kernels, cores.either_is_core());
        batch.for_each_prefetched(
            [&](const KeptEdge& edge) { forest.fetch_grandparent(edge.target); },
            [&](size_t at) { use_similar(batch[at].source, batch[at].target, thread); });
      });
  similar = {};

  // With flat trees, `ends_differ` drops most edges within a cluster.
  forest.flatten(team);
  edges.for_batches(comm, "refining clusters", open, Side::inner, ends_differ,
                    [&](EdgeBatch& batch, int thread) {
                      batch.keep_if(edges.kernels, cores.either_is_core());
                      evaluator.on(thread).decide(
                          batch,
                          [&](const KeptEdge& edge) {
                            return forest.root(edge.source) != forest.root(edge.target);
                          },
                          [&](size_t at, bool is_similar) {
                            if (is_similar) use_similar(batch[at].source, batch[at].target, thread);
                          });
                    });
  return {team, edges.owners, std::move(forest),
          team.tabulate<Role>(edges.lists.vertices(), [states = cores.states()](size_t vertex) {
            return states[vertex] == CoreStatus::kCore ? Role::core : Role::outlier;
          })};
}

}  // namespace shardscan
