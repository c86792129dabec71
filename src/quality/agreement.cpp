#include "quality/agreement.hpp"

#include <cmath>

#include "base/sort.hpp"
#include "comm/exchange.hpp"
#include "quality/exact_sum.hpp"

namespace shardscan {
namespace {

/// Sums over the sizes s of groups: of s(s - 1)/2, and of s ln s. A lone vertex adds to neither.
struct GroupSums {
  long double pairs;
  double logs;
};

/// Calls visit(key, the sum of its values) for each key of the sorted items.
template <class Visit>
void for_groups(Array<Keyed>& items, const Visit& visit) {
  sort_ascending(items);
  for (size_t at = 0; at < items.size();) {
    Keyed group{0, items[at].key};
    for (; at < items.size() && items[at].key == group.key; ++at) group.value += items[at].value;
    visit(group);
  }
}

/// `members` holds a group's key with the value 1 for each of this rank's vertices in it.
GroupSums sum_groups(Comm& comm, Array<Keyed> members) {
  Array<Keyed> parts, arrived;
  for_groups(members, [&](const Keyed& group) { parts.push_back(group); });
  exchange<Keyed>(
      comm, parts.size(),
      [&](size_t at, Outbox& out) {
        out.send(static_cast<int>(scale_to(mix(parts[at].key), comm.size())), parts[at]);
      },
      [&](std::span<const Keyed> groups) { arrived.append(groups); });
  u128 pairs = 0;
  ExactSum logs;
  for_groups(arrived, [&](const Keyed& group) {
    pairs += u128{group.value} * (group.value - 1) / 2;
    logs.add(static_cast<double>(group.value) * std::log(static_cast<double>(group.value)));
  });
  return {static_cast<long double>(sum_exactly(comm, pairs)), logs.over_ranks(comm)};
}

}  // namespace

Agreement compare_labellings(Comm& comm, std::span<const Vertex> first,
                             std::span<const Vertex> second) {
  Array<Keyed> by_first, by_second, by_both;
  u64 covered = 0;
  for (size_t vertex = 0; vertex < first.size(); ++vertex) {
    const Vertex a = first[vertex], b = second[vertex];
    if (a == kUnlabelled || b == kUnlabelled) continue;
    ++covered;
    if (a != kNoVertex) by_first.push_back({1, a});
    if (b != kNoVertex) by_second.push_back({1, b});
    if (a != kNoVertex && b != kNoVertex) by_both.push_back({1, pack(a, b)});
  }
  const auto total = static_cast<double>(comm.sum(covered));
  const GroupSums a = sum_groups(comm, std::move(by_first)),
                  b = sum_groups(comm, std::move(by_second));
  const GroupSums both = sum_groups(comm, std::move(by_both));
  if (a.pairs == both.pairs && b.pairs == both.pairs) return {};  // They are the same partition.

  const long double expected =
      a.pairs * b.pairs / (static_cast<long double>(total) * (total - 1) / 2);
  const auto entropy = [&](const GroupSums& sums) { return std::log(total) - sums.logs / total; };
  const double information = std::max(0.0, entropy(a) + entropy(b) - entropy(both));
  const auto share = [&](long double pairs) {
    return pairs > 0 ? static_cast<double>(both.pairs / pairs) : 0;
  };
  return {static_cast<double>((both.pairs - expected) / ((a.pairs + b.pairs) / 2 - expected)),
          2 * information / (entropy(a) + entropy(b)), share(a.pairs), share(b.pairs),
          share((a.pairs + b.pairs) / 2)};
}

TruthMatch match_truth(Comm& comm, std::span<const Vertex> clusters,
                       std::span<const Vertex> truth) {
  const Team& team = comm.team();
  const Array<Vertex> clustered = team.tabulate<Vertex>(clusters.size(), [&](size_t at) {
    return clusters[at] == kNoVertex ? kUnlabelled : clusters[at];
  });
  const auto count_covered = [&](std::span<const Vertex> labels) {
    return comm.sum(team.sum(labels.size(), [&](size_t at) {
      return labels[at] != kUnlabelled && truth[at] != kUnlabelled ? 1 : 0;
    }));
  };
  const u64 in_clusters = count_covered(clustered);
  TruthMatch match{compare_labellings(comm, clusters, truth),
                   {0, 0, 0, 0, 0},
                   ratio(in_clusters, count_covered(clusters))};
  if (in_clusters > 0) match.clustered = compare_labellings(comm, clustered, truth);
  return match;
}

}  // namespace shardscan
