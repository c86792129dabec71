#include "scan/reduce/merge.hpp"

namespace shardscan {
namespace {

/// Keeps the edges whose ends have different parents.
struct EndsDiffer {
  const Vertex* parents;

  void fetch(Local target) const { prefetch(&parents[target]); }
  bool operator()(const InnerEdge& edge) const {
    return load(parents[edge.source]) != load(parents[edge.target]);
  }
};

/// The local clusters as trees: each bridge of a core pivot hangs under it. The first pairs of the
/// other pivots become further ones if their bridges are cores, and are otherwise of no use.
ClusterForest plant_local_clusters(const Team& team, InnerPairs& pairs, const CoreStatus& cores) {
  Array<Local>& pivots = pairs.first_pivots;
  PerThread<Array<BridgePair<Local>>> displaced(team);
  team.for_ranges(
      pivots.size(), team.light_grain(pivots.size()), [&](size_t begin, size_t end, int thread) {
        for (size_t at = begin; at < end; ++at) prefetch(cores.states() + pivots[at]);
        for_each_if(
            end - begin,
            [&](size_t at) {
              return both(pivots[begin + at] != begin + at, !cores.is_core(pivots[begin + at]));
            },
            [&](size_t at) {
              const Local bridge(begin + at), pivot = std::exchange(pivots[bridge], bridge);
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
  ClusterForest forest = plant_local_clusters(team, pairs, cores);
  const auto use_similar = [&](Local a, Local b, int thread) {
    if (cores.is_core(a) != cores.is_core(b)) {
      const std::array ends{a, b};
      return forest.attach(ends[cores.is_core(a)], ends[cores.is_core(b)], thread);
    }
    if (cores.is_core(a)) forest.unite(a, b);
  };
  const EndsDiffer ends_differ{forest.parents()};

  team.for_ranges(pairs.further.size(), 1024, [&](size_t begin, size_t end, int thread) {
    for (const auto [pivot, bridge] : pairs.further.slice(begin, end)) {
      for (const Local vertex : {pivot, bridge}) {
        ends_differ.fetch(vertex);
        prefetch(cores.states() + vertex);
      }
    }
    for (const auto [pivot, bridge] : pairs.further.slice(begin, end))
      ends_differ.fetch(forest.parent(bridge));
    for (const auto [pivot, bridge] : pairs.further.slice(begin, end))
      use_similar(pivot, bridge, thread);
  });
  pairs = {};
  edges.for_inner_batches(
      comm, "merging clusters", similar, ends_differ, [&](EdgeBatch<InnerEdge>& batch, int thread) {
        batch.keep_if(edges.kernels, cores.either_is_core());
        batch.fetch_all([&](Local target) { ends_differ.fetch(forest.parent(target)); });
        batch.for_each(
            [&](const InnerEdge& edge) { use_similar(edge.source, edge.target, thread); });
      });
  similar = {};

  forest.flatten(team);
  edges.for_inner_batches(comm, "refining clusters", open, ends_differ,
                          [&](EdgeBatch<InnerEdge>& batch, int thread) {
                            batch.keep_if(edges.kernels, cores.either_is_core());
                            evaluator.decide(
                                batch, thread,
                                [&](const InnerEdge& edge) {
                                  return forest.root(edge.source) != forest.root(edge.target);
                                },
                                [&](const InnerEdge& edge, bool is_similar) {
                                  if (is_similar) use_similar(edge.source, edge.target, thread);
                                });
                          });
  return {team, edges.owners, std::move(forest),
          team.tabulate<Role>(edges.lists.vertices(), [states = cores.states()](size_t vertex) {
            return states[vertex] >= CoreStatus::kCore ? Role::core : Role::outlier;
          })};
}

}  // namespace shardscan
