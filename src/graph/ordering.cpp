#include "graph/ordering.hpp"

#include <fmt/core.h>
#include <cstdlib>

#include "comm/sample_sort.hpp"
#include "graph/bfs_order.hpp"
#include "graph/label_propagation.hpp"
#include "graph/sharding.hpp"

namespace shardscan {
namespace {

int knob(const char* name, int value) { return getenv(name) ? atoi(getenv(name)) : value; }

/// Orders are compared by what they cut when they are split into this many shards.
constexpr u64 kTrialShards = 32;

/// Each part of the lowest level may hold 1 / this of the graph.
u64 finest_parts(const SampledGraph& graph) {
  constexpr u64 kLargestCommunity = u64{1} << 20;
  return std::clamp<u64>(graph.weight / kLargestCommunity, knob("P0", 256), 16384);
}

Array<Vertex> order_by_levels(Comm& comm, const SampledGraph& graph, u64 parts, int level) {
  const u64 vertices = graph.partition.total();
  const bool is_top = parts < 4 || vertices <= 4;
  const Parts found = contract(
      comm, graph,
      is_top ? GlobalValues<Vertex>(comm, graph.partition, graph.arcs, [](Vertex) { return 0; })
             : propagate_labels(comm, graph, parts, level == 0 ? knob("R0", 3) : knob("R1", 3)));
  const u64 left = found.coarse.partition.total();
  if (knob("V", 0) && comm.rank() == 0) fmt::print("level {} parts {} n {} arcs {} -> {}\n", level, parts, vertices, graph.arcs, left);
  if (level == 0) comm.profile().end_stage("communities");
  if (is_top) return order_within_parts(comm, graph, found, std::array<Vertex, 1>{});
  // The limit is raised once it is what keeps parts from growing.
  const bool has_shrunk = 2 * left <= vertices && left > 4 * parts;
  const Array<Vertex> above = order_by_levels(comm, found.coarse, has_shrunk ? parts : parts / knob("F", 4), level + 1);
  if (level == 0) comm.profile().end_stage("groups");
  return order_within_parts(comm, graph, found, above);
}

/// By local index: how many of the vertex's sampled arcs stay within its trial shard.
Array<u8> count_uncut(Comm& comm, const SampledGraph& graph, const Array<Vertex>& positions) {
  const Array<u64> drawn = draw_by_weight(comm, graph, 256 * kTrialShards, positions.data());
  Array<u64> bounds;
  for (u64 shard = 1; shard < kTrialShards && !drawn.empty(); ++shard)
    bounds.push_back(drawn[even_split(drawn.size(), shard, kTrialShards)]);
  const GlobalValues<u8> shards(comm, graph.partition, graph.arcs, [&](Vertex vertex) {
    return static_cast<u8>(lower_bound_index<u64>(bounds, positions[vertex]));
  });
  Array<u8> uncut(positions.size());
  for_values_at_targets(comm, graph, shards, 1, 0, [&](Vertex vertex, std::span<u8> theirs) {
    uncut[vertex] = static_cast<u8>(std::ranges::count(theirs, shards.own()[vertex]));
  });
  return uncut;
}

/// Moves the chosen vertices to the starts of evenly spaced slabs of positions. Dealing them to and
/// fro by degree gives every stretch of the order the same mix.
void deal_out(Comm& comm, const Shard& shard, const Array<Vertex>& hubs, Array<Vertex>& positions) {
  constexpr u64 kSlabLength = 4096;
  const Team& team = comm.team();
  const u64 vertices = shard.partition.total();
  const u64 slabs = std::max<u64>(std::bit_floor(vertices / kSlabLength), 256);
  const Array<Vertex> ranking = stable_places(comm, team.tabulate<u64>(hubs.size(), [&](size_t at) {
    return ~shard.lists.degree(hubs[at]);
  }));
  Array<u64> keys = team.tabulate<u64>(positions.size(), [&](Vertex v) { return pack(positions[v], kNoVertex); });
  team.for_each(hubs.size(), [&](size_t at) {
    const u64 turn = ranking[at] % (2 * slabs), slab = std::min(turn, 2 * slabs - 1 - turn);
    // Reversing the bits puts the very largest far apart.
    u64 reversed = 0;
    for (u64 bit = 1; bit < slabs; bit *= 2) reversed = 2 * reversed + ((slab & bit) != 0 ? 1 : 0);
    keys[hubs[at]] = pack(even_split(vertices, reversed, slabs), ranking[at]);
  });
  positions = stable_places(comm, keys);
}

}  // namespace

Array<Vertex> partition_and_order(Comm& comm, const Shard& shard) {
  const Team& team = comm.team();
  const Adjacency& lists = shard.lists;
  const u64 vertices = shard.partition.total();
  if (vertices == 0) return {};
  comm.reporter().begin("partitioning", 0);
  const SampledGraph graph = sample_graph(
      comm, shard.partition, lists,
      team.tabulate<u64>(lists.vertices(), [&](Vertex v) { return lists.degree(v) + kVertexCost; }),
      knob("K", 16));
  Array<Vertex> positions = order_by_levels(comm, graph, finest_parts(graph), 0);
  comm.profile().end_stage("bfs");

  Array<u8> uncut = count_uncut(comm, graph, positions);
  Array<u8> uncut_as_input = count_uncut(comm, graph, shard.ordinals);
  const auto arcs_uncut = [&](const Array<u8>& counts) {
    return comm.sum(team.sum(counts.size(), [&](Vertex vertex) {
      return u64{counts[vertex]} * lists.degree(vertex) / std::max(1U, graph.lists.degree(vertex));
    }));
  };
  if (knob("V", 0)) { auto a = arcs_uncut(uncut), b = arcs_uncut(uncut_as_input); double all = comm.sum(lists.arcs()); fmt::print("cut {:.3f} input {:.3f}\n", 1 - a / all, 1 - b / all); }
  if (arcs_uncut(uncut_as_input) > arcs_uncut(uncut)) {
    positions = Array<Vertex>(std::span<const Vertex>(shard.ordinals));
    uncut = std::move(uncut_as_input);
  }

  const u64 least_degree = std::max<u64>(64, knob("H", 2) * comm.sum(lists.arcs()) / vertices);
  const Array<Vertex> hubs = team.select(lists.vertices(), [&](Vertex vertex) {
    return lists.degree(vertex) >= least_degree && knob("U", 4) * uncut[vertex] <= int(graph.lists.degree(vertex));
  });
  if (comm.any(!hubs.empty())) deal_out(comm, shard, hubs, positions);
  return positions;
}

void put_in_order(Comm& comm, Graph& graph, Order order) {
  if (graph.order != Order::input) {
    const Array<Vertex> ordinals(std::span<const Vertex>(graph.shard.ordinals));
    graph.shard = rearrange(comm, std::move(graph.shard), ordinals);
  }
  if (order == Order::bfs) {
    const Array<Vertex> positions = partition_and_order(comm, graph.shard);
    comm.profile().end_stage("order");
    graph.shard = rearrange(comm, std::move(graph.shard), positions);
  }
  graph.order = order;
  comm.profile().end_stage("shard");
}

}  // namespace shardscan
