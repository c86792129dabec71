#include "index/costs.hpp"

namespace shardscan {

MethodCosts estimate_costs(Comm& comm, const ShardedGraph& graph, const IndexRecipe& recipe) {
  const Adjacency& lists = graph.shard.lists;
  const auto sum_by_degree = [&](const auto& term) {
    return static_cast<double>(comm.sum(
        comm.team().sum(lists.vertices(), [&](Vertex v) { return term(u64{lists.degree(v)}); })));
  };
  // An edge takes a probe for each member of its shorter list, so hubs count only up to a few times
  // the mean degree.
  const u64 cap = 4 * (2 * graph.edges / std::max<u64>(graph.vertices(), 1));
  const auto square = [&](u64 degree) { return std::min(degree, cap) * std::min(degree, cap); };
  const auto vertices = static_cast<double>(graph.vertices()),
             edges = static_cast<double>(graph.edges);
  const double probes = sum_by_degree(square) / 2, ordering = 72 * edges;

  // A product goes through every vertex for every edge, this many in the time of one probe.
  constexpr double kLeastVertices = 256;
  const double steps =
      vertices < kLeastVertices
          ? HUGE_VAL
          : edges * vertices / (recipe.measure == Measure::weighted_cosine ? 10 : 24);
  if (recipe.samples == 0) return {ordering + probes, ordering + steps, HUGE_VAL};

  // The vertices that stay exact have the lowest degrees, so most of their edges count in full.
  const u64 samples = recipe.samples;
  const double exact =
      sum_by_degree([&](u64 degree) { return degree <= samples ? square(degree) : 0; });
  const double sketched = sum_by_degree([&](u64 degree) { return degree > samples ? degree : 0; });
  return {ordering + probes, ordering + steps,
          ordering + std::min(exact, probes) + sketched * (48 + static_cast<double>(samples) / 5)};
}

}  // namespace shardscan
