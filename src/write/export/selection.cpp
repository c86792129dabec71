#include "write/export/selection.hpp"

#include "base/parallel_sort.hpp"
#include "comm/exchange.hpp"
#include "graph/neighbour_batches.hpp"
#include "scan/table.hpp"
#include "scan/unclustered.hpp"

namespace shardscan {
namespace {

/// Listing every edge at its lower end would give the first ranks twice their share.
bool is_listed_at(Vertex source, Vertex target) {
  return (source < target) == ((source ^ target) % 2 == 1);
}

/// By local index; kNoVertex for a vertex that is left out.
Array<Vertex> chosen_ordinals(Comm& comm, const Shard& shard, const Assignment& assignment,
                              std::span<const u64> clusters) {
  const Array<Vertex>& ids = assignment.clusters;
  const auto is_chosen = [&](Vertex cluster) {
    return std::ranges::binary_search(clusters, u64{cluster});
  };
  Array<Vertex> ordinals = comm.team().tabulate<Vertex>(ids.size(), [&](size_t at) {
    return clusters.empty() || (ids[at] != kNoVertex && is_chosen(ids[at])) ? shard.ordinals[at]
                                                                            : kNoVertex;
  });
  if (clusters.empty()) return ordinals;
  const auto add = [&](const Array<Membership>& pairs) {
    for (const u32 at : comm.team().select(
             pairs.size(), [&](size_t index) { return is_chosen(pairs[index].cluster); }))
      ordinals[pairs[at].vertex] = shard.ordinals[pairs[at].vertex];
  };
  add(assignment.further);
  add(touched_clusters(comm, shard, assignment, false));
  return ordinals;
}

}  // namespace

Subgraph select_subgraph(Comm& comm, const ShardedGraph& graph, const Assignment& assignment,
                         std::vector<u64> clusters, bool with_weights) {
  const Team& team = comm.team();
  const Shard& shard = graph.shard;
  const Partition& rows = graph.names.partition;
  std::ranges::sort(clusters);
  const Array<Vertex> ordinals = chosen_ordinals(comm, shard, assignment, clusters);
  const Array<Vertex> chosen =
      team.select(ordinals.size(), [&](size_t at) { return ordinals[at] != kNoVertex; });

  // Sends message_of(edge, arc) to the rank that lists each edge.
  const auto exchange_edges = [&]<class Message>(Message, const auto& message_of,
                                                 const auto& receive) {
    for_neighbour_batches(comm, shard, ordinals, chosen, [&](const NeighbourBatch& batch) {
      const auto write = [&](size_t slice, Outbox& out) {
        batch.values.for_arcs_in_slice(slice, [&](Vertex at, u64 arc) {
          const Vertex source = ordinals[batch.vertices[at]], target = batch.values.targets[arc];
          if (target == kNoVertex || !is_listed_at(source, target)) return;
          const int owner = rows.owner(source);
          out.send(owner, message_of(pack(source - rows.begin_of(owner), target),
                                     batch.arc_in(shard.lists, at, arc)));
        });
      };
      exchange<Message>(comm, batch.values.slices(), write, receive);
    });
  };

  Subgraph part;
  const Array<u64> kept = deliver_to_rows(
      comm, rows,
      team.tabulate<u64>(chosen.size(), [&](size_t at) { return pack(ordinals[chosen[at]], 0); }));
  part.rows = team.tabulate<Vertex>(kept.size(), [&](size_t at) { return high_half(kept[at]); });
  exchange_edges(
      u64{}, [](u64 edge, u64) { return edge; },
      [&](std::span<const u64> edges) { team.append(part.edges, edges); });
  sort_ascending(team, part.edges);
  if (!with_weights) return part;

  Array<double>& weights = part.weights.emplace(part.edges.size());
  using Weighed = std::array<u64, 2>;
  exchange_edges(
      Weighed{},
      [&](u64 edge, u64 arc) {
        return Weighed{edge, std::bit_cast<u64>(shard.lists.weights[arc])};
      },
      [&](std::span<const Weighed> edges) {
        team.for_each(edges.size(), [&](size_t at) {
          weights[lower_bound_index<u64>(part.edges, edges[at][0])] =
              std::bit_cast<double>(edges[at][1]);
        });
      });
  return part;
}

}  // namespace shardscan
