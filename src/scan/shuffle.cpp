#include "scan/shuffle.hpp"

#include <cassert>

#include "base/parallel_sort.hpp"
#include "comm/exchange.hpp"

namespace shardscan {
namespace {

/// The vertices that have a pair and are not pivots themselves.
u64 count_bridges(const Team& team, const Partition& owners, const ShuffledClusters& local) {
  const Array<Local>& first_pivots = local.inner.first_pivots;
  const Array<BridgePair<Position>>& arrived = local.arrived;
  return team.sum(first_pivots.size(), [&](size_t at) {
    return first_pivots[at] != static_cast<Vertex>(at);
  }) + team.sum(arrived.size(), [&](size_t at) {
    const Local bridge = owners.local_of(arrived[at].bridge);
    return first_pivots[bridge] == bridge &&
           (at == 0 || arrived[at - 1].bridge != arrived[at].bridge);
  });
}

}  // namespace

ShuffledClusters shuffle_pairs(Comm& comm, const Partition& owners, LocalClusters clusters,
                               Effort& effort) {
  const Team& team = comm.team();
  Array<BridgePair<Position>>& pairs = clusters.outgoing;
  sort_unique(team, pairs);
  effort.pairs_sent = pairs.size();
  const Array<u64> starts = team.collect<u64>(
      pairs.size() + 1,
      [&](size_t at) {
        return at == 0 || at == pairs.size() || pairs[at - 1].bridge != pairs[at].bridge;
      },
      [](size_t at) { return at; });

  // A record is a bridge, and then its pivots.
  const auto write = [&](size_t item, Outbox& out) {
    const auto group = pairs.slice(starts[item], starts[item + 1]);
    assert(!owners.owns(group.front().bridge));
    const std::span<u32> words = out.record(owners.owner(group.front().bridge), 1 + group.size());
    words[0] = group.front().bridge;
    std::ranges::transform(group, words.begin() + 1, &BridgePair<Position>::pivot);
  };
  PerThread<Array<BridgePair<Position>>> arrived(team);
  exchange_records(comm, starts.size() - 1, write, [&](const Records& records) {
    team.for_ranges(records.size(), team.light_grain(records.size()),
                    [&](size_t begin, size_t end, int thread) {
                      for (size_t at = begin; at < end; ++at) {
                        for (const Vertex pivot : records[at].subspan(1))
                          arrived[thread].push_back({Position(pivot), Position(records[at][0])});
                      }
                    });
  });
  ShuffledClusters shuffled{std::move(clusters.core_pivots), std::move(clusters.inner), {}};
  drain(team, arrived, shuffled.arrived);
  sort_unique(team, shuffled.arrived);
  effort.bridges = count_bridges(team, owners, shuffled);
  return shuffled;
}

}  // namespace shardscan
