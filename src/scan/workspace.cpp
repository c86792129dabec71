#include "scan/workspace.hpp"

#include "graph/neighbours.hpp"
#include "scan/judge.hpp"
#include "scan/tactics.hpp"

namespace shardscan {
namespace {

/// Leaves `signatures` out of use if any rank's would outgrow the cards' fields.
void sign_lists(Comm& comm, const Adjacency& lists, SignatureWidth width, Signatures& signatures) {
  const Team& team = comm.team();
  constexpr size_t kGrain = 1024;
  Array<u64> starts(divide_up(lists.vertices(), kGrain));
  // A signature wider than a step starts on a cache line: the odd steps of a run go to its end.
  const auto steps_of = [&](Vertex v) { return width.words(lists.degree(v)) / kSignatureStep; };
  team.for_ranges(lists.vertices(), kGrain, [&](size_t begin, size_t end, int) {
    u64 steps = 0;
    for (size_t vertex = begin; vertex < end; ++vertex) steps += steps_of(vertex);
    starts[begin / kGrain] = steps + steps % 2;
  });
  starts.push_back(team.exclusive_scan(starts));
  const auto too_long = [&](Vertex vertex) {
    return lists.degree(vertex) > Signatures::kMostDegree ? 1 : 0;
  };
  if (comm.any(
          starts.back() > Signatures::kMostSteps ||
          (lists.arcs() > Signatures::kMostDegree && team.sum(lists.vertices(), too_long) > 0)))
    return;

  signatures.used = true;
  signatures.cards = Array<Signatures::Card>(lists.vertices());
  signatures.words = Array<u64>(starts.back() * kSignatureStep);
  team.for_ranges(lists.vertices(), kGrain, [&](size_t begin, size_t end, int) {
    u64 front = starts[begin / kGrain], back = starts[begin / kGrain + 1];
    for (size_t vertex = begin; vertex < end; ++vertex) {
      const u64 steps = steps_of(vertex);
      const u64 start = steps == 1 ? --back : std::exchange(front, front + steps);
      signatures.cards[vertex] = {lists.degree(vertex), static_cast<u64>(std::countr_zero(steps)),
                                  start};
    }
  });
  comm.reporter().begin("signing lists", lists.vertices());
  lists.for_runs(team, [&](Vertex begin, Vertex end, int) {
    for (Vertex vertex = begin; vertex < end; ++vertex) {
      const Signatures::Card card = signatures.cards[vertex];
      sign(lists.neighbours(vertex),
           {&signatures.words[card.start * kSignatureStep], card.words()});
    }
    comm.reporter().advance(end - begin);
  });
}

}  // namespace

Array<WeightSummary> summarise_weights(const Team& team, const Adjacency& lists) {
  Array<WeightSummary> summaries(lists.vertices());
  lists.for_vertices(team, [&](Vertex vertex, int) {
    summaries[vertex] =
        summarise(lists.weights.slice(lists.offsets[vertex], lists.offsets[vertex + 1]));
  });
  return summaries;
}

Workspace::GateRange Workspace::compute_gate_range(u32 degree) const {
  const double size = degree + 1.0, ratio = threshold.size_ratio();
  const u8 lowest = size_class(static_cast<u64>(size / ratio) + 1);
  return {lowest,
          static_cast<u8>(size_class(static_cast<u64>(std::min(size * ratio, 0x1p40))) - lowest)};
}

void Workspace::fill_tables() {
  for (u32 a = 0; a < kTabledDegrees; ++a) {
    gate_ranges[a] = compute_gate_range(a);
    for (u32 b = 0; b <= a; ++b) {
      demands[a][b] = demands[b][a] =
          static_cast<std::int8_t>(Judge::demand_for(threshold.needed({a + 1, b + 1}), b));
    }
  }
}

void Workspace::order_large_vertices(const Team& team) {
  large =
      team.select(lists.vertices(), [&](Vertex vertex) { return is_large(lists.degree(vertex)); });
  // By half octaves only, which keeps neighbours in position close together.
  Array<u64> keys = team.tabulate<u64>(
      large.size(), [&](size_t at) { return pack(~u32{gates[large[at]]} / 4, large[at]); });
  sort_ascending(keys);
  const u64 grain = std::clamp<u64>(lists.arcs() / (256 * team.size()), 256, 16384);
  u64 arcs = grain;
  for (size_t at = 0; at < keys.size(); ++at) {
    large[at] = low_half(keys[at]);
    if (arcs >= grain) large_runs.push_back(at);
    arcs = (arcs >= grain ? 0 : arcs) + lists.degree(large[at]);
  }
  large_runs.push_back(large.size());
}

Workspace::Workspace(Comm& comm, const Shard& shard, const Query& query, const Tuning& tuning,
                     Clusters& clusters_to_fill)
    : owners(shard.partition),
      lists(shard.lists),
      whole_graph(comm.size() == 1),
      threshold(query.measure, query.epsilon),
      quorum(static_cast<u32>(std::min(query.mu - 1, kMaxVertices))),
      kernels(*tuning.kernels),
      lazy(tuning.lazy),
      clusters(clusters_to_fill),
      edges(lists.arcs()),
      progress(comm.team().tabulate<Progress>(lists.vertices(),
                                              [&](Vertex vertex) {
                                                return Progress{lists.degree(vertex) < quorum
                                                                    ? Standing::non_core
                                                                    : Standing::unsettled,
                                                                Part::none};
                                              })),
      gates(comm.team().tabulate<u8>(
          lists.vertices(), [&](Vertex vertex) { return size_class(lists.degree(vertex) + 1); })),
      lacking(whole_graph ? 0 : lists.vertices()) {
  fill_tables();
  order_large_vertices(comm.team());
  if (query.measure == Measure::extended) heaviest_weight = heaviest_weight_of(comm, lists);
  if (query.measure == Measure::weighted_cosine) {
    weight_summaries = summarise_weights(comm.team(), lists);
    return;  // The other tactics bound counts.
  }
  const Tactics tactics = choose_tactics(comm, *this);
  if (tuning.signatures.value_or(tactics.signatures)) {
    sign_lists(comm, lists, SignatureWidth(threshold), signatures);
  }
  if (tuning.sharing.value_or(tactics.sharing)) anchors = Array<u64>(lists.vertices());
}

}  // namespace shardscan
