#include "graph/bisection.hpp"

#include <metis.h>

#include <mutex>
#include <numeric>

#include "base/fail.hpp"
#include "base/parallel_sort.hpp"
#include "comm/renumbering.hpp"

namespace shardscan {
namespace {

constexpr int kLevels = 7;
/// The sums of the weights that METIS is given, far below what its integers hold.
constexpr double kWeightScale = 1 << 24;

/// An undirected graph in METIS's form.
struct WeightedGraph {
  std::vector<idx_t> offsets{0}, targets, edge_weights, vertex_weights;

  [[nodiscard]] idx_t vertices() const { return static_cast<idx_t>(vertex_weights.size()); }
};

WeightedGraph replicate(Comm& comm, const SampledGraph& graph) {
  const SampledLists& lists = graph.lists;
  const Array<u64> weights = comm.concatenate(
      comm.team().tabulate<u64>(lists.vertices(), [&](Vertex v) { return graph.weight_of(v); }));
  const Array<u64> shares = comm.concatenate(
      comm.team().tabulate<u64>(lists.vertices(), [&](Vertex v) { return graph.arc_share(v); }));
  Array<u64> arcs;
  for (Vertex vertex = 0; vertex < lists.vertices(); ++vertex) {
    for (const Vertex target : lists.neighbours(vertex))
      arcs.push_back(pack(graph.number_of(vertex), target));
  }
  arcs = comm.concatenate(arcs);

  // Both directions of each sampled arc, with its source's share.
  Array<Keyed> edges;
  double volume = 0;
  for (const u64 arc : arcs) {
    const u64 share = shares[high_half(arc)];
    edges.append(std::array<Keyed, 2>{{{share, arc}, {share, std::rotl(arc, 32)}}});
    volume += 2 * static_cast<double>(share);
  }
  sort_ascending(comm.team(), edges);
  const auto scaled = [](u64 value, double total) {
    return static_cast<idx_t>(1 + static_cast<double>(value) * kWeightScale / total);
  };
  WeightedGraph whole;
  for (size_t vertex = 0, at = 0; vertex < weights.size(); ++vertex) {
    while (at < edges.size() && high_half(edges[at].key) == vertex) {
      const u64 ends = edges[at].key;
      u64 sum = 0;
      for (; at < edges.size() && edges[at].key == ends; ++at) sum += edges[at].value;
      whole.targets.push_back(static_cast<idx_t>(low_half(ends)));
      whole.edge_weights.push_back(scaled(sum, volume));
    }
    whole.offsets.push_back(static_cast<idx_t>(whole.targets.size()));
    whole.vertex_weights.push_back(scaled(weights[vertex], static_cast<double>(graph.weight)));
  }
  return whole;
}

/// The subgraph on `members`, which are all the vertices of one part, ascending.
WeightedGraph induce(const WeightedGraph& whole, std::span<const Vertex> members) {
  std::vector<idx_t> place(whole.vertices(), -1);
  for (size_t at = 0; at < members.size(); ++at) place[members[at]] = static_cast<idx_t>(at);
  WeightedGraph part;
  for (const Vertex member : members) {
    for (idx_t arc = whole.offsets[member]; arc < whole.offsets[member + 1]; ++arc) {
      if (place[whole.targets[arc]] < 0) continue;
      part.targets.push_back(place[whole.targets[arc]]);
      part.edge_weights.push_back(whole.edge_weights[arc]);
    }
    part.offsets.push_back(static_cast<idx_t>(part.targets.size()));
    part.vertex_weights.push_back(whole.vertex_weights[member]);
  }
  return part;
}

/// 0 or 1 for each vertex.
std::vector<idx_t> bisect(WeightedGraph graph) {
  idx_t vertices = graph.vertices(), constraints = 1, halves = 2, cut = 0;
  std::vector<idx_t> sides(vertices);
  // METIS must be given arrays even if there is nothing in them.
  graph.targets.push_back(0);
  graph.edge_weights.push_back(0);
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_SEED] = 1;
  static std::mutex random_state;  // It has one for the process.
  const std::lock_guard lock(random_state);
  if (METIS_PartGraphRecursive(&vertices, &constraints, graph.offsets.data(), graph.targets.data(),
                               graph.vertex_weights.data(), nullptr, graph.edge_weights.data(),
                               &halves, nullptr, nullptr, options.data(), &cut,
                               sides.data()) != METIS_OK)
    fail("METIS could not bisect a graph of {} vertices", vertices);
  return sides;
}

}  // namespace

Array<Vertex> bisect_recursively(Comm& comm, const SampledGraph& graph) {
  constexpr size_t kLeastBisected = 4;
  const WeightedGraph whole = replicate(comm, graph);
  Array<Vertex> parts(whole.vertices());
  for (int level = 0; level < kLevels; ++level) {
    Array<u64> upper(divide_up(parts.size(), 64));
    for (Vertex part = comm.rank(); part < 1U << level; part += comm.size()) {
      const Array<Vertex> members =
          Team(1).select(parts.size(), [&](Vertex vertex) { return parts[vertex] == part; });
      if (members.size() < kLeastBisected) continue;
      const std::vector<idx_t> sides = bisect(induce(whole, members));
      for (size_t at = 0; at < members.size(); ++at)
        upper[members[at] / 64] |= static_cast<u64>(sides[at]) << members[at] % 64;
    }
    comm.or_each(upper);
    for (size_t vertex = 0; vertex < parts.size(); ++vertex)
      parts[vertex] = 2 * parts[vertex] + (upper[vertex / 64] >> vertex % 64 & 1);
  }
  const Renumbering number_of(comm.team(), 1U << kLevels, parts);
  return comm.team().tabulate<Vertex>(graph.partition.count(), [&](Vertex vertex) {
    return number_of(parts[graph.number_of(vertex)]);
  });
}

}  // namespace shardscan
