#include "graph/label_propagation.hpp"

#include "comm/sample_sort.hpp"

namespace shardscan {
namespace {

/// Vertices move in this many turns a round. All at once, neighbours would swap their labels.
constexpr u32 kTurns = 4;
/// A label is full once it comes up this often in a draw by weight.
constexpr u64 kDrawsPerPart = 16;

Array<Vertex> find_full_labels(Comm& comm, const SampledGraph& graph, u64 parts,
                               const Vertex* labels) {
  const Array<u64> drawn = draw_by_weight(comm, graph, parts * kDrawsPerPart, labels);
  Array<Vertex> full;
  for (size_t at = kDrawsPerPart - 1; at < drawn.size(); ++at) {
    if (drawn[at] == drawn[at + 1 - kDrawsPerPart] && (full.empty() || full.back() != drawn[at]))
      full.push_back(static_cast<Vertex>(drawn[at]));
  }
  return full;
}

/// The most common vote, unless `own` is as common. Ties go by one random order of all labels, so
/// that neighbours break them alike.
template <size_t kWidth>
Vertex elect_among(std::span<const Vertex> votes, Vertex own) {
  std::array<Vertex, kWidth> lanes;
  std::array<std::int32_t, kWidth> counts{};
  for (size_t at = 0; at < kWidth; ++at) lanes[at] = votes[std::min(at, votes.size() - 1)];
  for (const Vertex vote : votes) {
#pragma omp simd
    for (size_t at = 0; at < kWidth; ++at) counts[at] += lanes[at] == vote ? 1 : 0;
  }
  u64 best = 0;
  for (size_t at = 0; at < votes.size(); ++at) {
    const u32 standing = (2 * counts[at] + (lanes[at] == own ? 1 : 0)) << 24;
    best = std::max(best, pack(standing | lanes[at] * 0x9E3779B1 >> 8, lanes[at]));
  }
  return low_half(best);
}

Vertex elect(std::span<Vertex> votes, Vertex own, std::span<const Vertex> full) {
  while (!votes.empty()) {
    const Vertex winner = votes.size() <= 8    ? elect_among<8>(votes, own)
                          : votes.size() <= 16 ? elect_among<16>(votes, own)
                                               : elect_among<kMostSampledArcs>(votes, own);
    if (winner == own) break;
    const size_t place = lower_bound_index(full, winner);
    if (place == full.size() || full[place] != winner) return winner;
    votes = {votes.begin(), std::remove(votes.begin(), votes.end(), winner)};
  }
  return own;
}

}  // namespace

GlobalValues<Vertex> propagate_labels(Comm& comm, const SampledGraph& graph, u64 parts,
                                      int rounds) {
  GlobalValues<Vertex> labels(comm, graph.partition, graph.arcs,
                              [&](Vertex vertex) { return graph.number_of(vertex); });
  auto elected = Array<Vertex>::uninitialized(graph.lists.vertices());
  for (u32 turn = 0; turn < rounds * kTurns; ++turn) {
    const Array<Vertex> full =
        turn == 0 ? Array<Vertex>() : find_full_labels(comm, graph, parts, labels.own());
    const u32 first = (turn - graph.partition.first()) % kTurns;
    for_values_at_targets(
        comm, graph, labels, (elected.size() + kTurns - 1 - first) / kTurns,
        [first](size_t at) { return static_cast<Vertex>(first + at * kTurns); },
        [&](Vertex vertex, std::span<Vertex> votes) {
          elected[vertex] = elect(votes, labels.own()[vertex], full);
        });
    labels.update(comm, kTurns, turn % kTurns, [&](Vertex vertex) { return elected[vertex]; });
  }
  return labels;
}

GlobalValues<Vertex> pack_light_vertices(Comm& comm, const SampledGraph& graph, u64 parts) {
  const Team& team = comm.team();
  const Partition& owners = graph.partition;
  const u64 full_weight = graph.weight / parts + 1;
  // A heavy vertex counts as one full pack, and those come first, so none is shared.
  const Array<Vertex> places =
      stable_places(comm, team.tabulate<u64>(owners.count(), [&](Vertex vertex) -> u64 {
        const std::span<const Vertex> targets = graph.lists.neighbours(vertex);
        if (graph.weight_of(vertex) >= full_weight) return 0;
        return 1 +
               u64{targets.empty() ? kNoVertex : elect_among<kMostSampledArcs>(targets, kNoVertex)};
      }));
  Array<u64> before(owners.count());
  exchange_each<std::array<u64, 2>>(
      comm, places.size(),
      [&](Vertex vertex, Outbox& out) {
        out.send(
            owners.owner(places[vertex]),
            std::array<u64, 2>{places[vertex], std::min(graph.weight_of(vertex), full_weight)});
      },
      [&](const std::array<u64, 2>& entry) { before[entry[0] - owners.first()] = entry[1]; });
  const u64 on_lower_ranks = comm.sum_before(team.exclusive_scan(before));
  auto packs = Array<Vertex>::uninitialized(places.size());
  GlobalValues<Vertex>(comm, owners, owners.total(), [&](Vertex place) {
    return static_cast<Vertex>((on_lower_ranks + before[place]) / full_weight);
  }).look_up(comm, places, packs.data());
  return {comm, owners, graph.arcs, [&](Vertex vertex) { return packs[vertex]; }};
}

}  // namespace shardscan
