#include "scan/table.hpp"

#include "comm/exchange.hpp"
#include "comm/sample_sort.hpp"

namespace shardscan {
namespace {

/// At each cluster's id, the cluster's number.
Array<Vertex> number_ids(Comm& comm, const Shard& shard, const Assignment& assignment, u64& count) {
  const Partition& owners = shard.partition;
  const Array<Vertex>& ids = assignment.memberships.ids;
  Array<Vertex> first_cores(std::span<const Vertex>(shard.ordinals));
  const auto offer = [&](u64 pair) {
    lower_to(first_cores[high_half(pair) - owners.first()], low_half(pair));
  };
  const auto write = [&](size_t vertex, Outbox& out) {
    if (assignment.roles[vertex] != Role::core) return;
    out.send(owners.owner(ids[vertex]), pack(ids[vertex], shard.ordinals[vertex]));
  };
  exchange_each<u64>(comm, ids.size(), write, offer);

  const Array<Vertex> leaders =
      comm.team().select(ids.size(), [&](size_t v) { return ids[v] == owners.first() + v; });
  const auto sorted = sample_sort(comm, comm.team().tabulate<u64>(leaders.size(), [&](size_t i) {
    return first_cores[leaders[i]];
  }));
  comm.team().for_each(leaders.size(),
                       [&](size_t i) { first_cores[leaders[i]] = sorted.places[i]; });
  count = sorted.partition.total();
  return first_cores;
}

}  // namespace

u64 number_clusters(Comm& comm, const Shard& shard, Assignment& assignment) {
  u64 count = 0;
  const Array<Vertex> numbers = number_ids(comm, shard, assignment, count);
  const Partition& owners = shard.partition;
  Array<Vertex>& ids = assignment.memberships.ids;
  Array<u64>& others = assignment.memberships.others;
  const auto write = [&](size_t item, Outbox& out) {
    const Vertex id = item < ids.size() ? ids[item] : low_half(others[item - ids.size()]);
    if (id != kNoVertex) out.ask(owners.owner(id), id, item);
  };
  ask_each<Vertex>(
      comm, ids.size() + others.size(), write,
      [&](Vertex id) { return numbers[id - owners.first()]; },
      [&](size_t item, Vertex number) {
        if (item < ids.size()) {
          ids[item] = number;
        } else {
          others[item - ids.size()] = pack(high_half(others[item - ids.size()]), number);
        }
      });
  for (u64& other : others) {
    Vertex& lowest = ids[high_half(other)];
    if (low_half(other) < lowest)
      other = pack(high_half(other), std::exchange(lowest, low_half(other)));
  }
  sort_ascending(others);
  return count;
}

Array<u64> deliver_to_rows(Comm& comm, const Partition& rows, std::span<const u64> pairs) {
  Array<u64> own;
  exchange<u64>(
      comm, pairs.size(),
      [&](size_t index, Outbox& out) {
        const int owner = rows.owner(high_half(pairs[index]));
        out.send(owner, pairs[index] - pack(rows.begin_of(owner), 0));
      },
      [&](std::span<const u64> arrived) { own.append(arrived); });
  sort_ascending(own);
  return own;
}

Table tabulate(Comm& comm, const Graph& graph, const Assignment& assignment, u64 cluster_count) {
  const Partition& rows = graph.names.partition;
  const Array<Vertex>& ordinals = graph.shard.ordinals;
  const Array<Vertex>& ids = assignment.memberships.ids;
  const Array<u64>& others = assignment.memberships.others;
  Table table{Array<Role>(rows.count()), Array<Vertex>(rows.count()), {}, cluster_count};

  struct Row {
    Vertex ordinal, cluster;
    u32 role;
  };
  exchange_each<Row>(
      comm, ordinals.size(),
      [&](size_t vertex, Outbox& out) {
        out.send(rows.owner(ordinals[vertex]),
                 Row{ordinals[vertex], ids[vertex], static_cast<u32>(assignment.roles[vertex])});
      },
      [&](const Row& row) {
        table.roles[row.ordinal - rows.first()] = static_cast<Role>(row.role);
        table.clusters[row.ordinal - rows.first()] = row.cluster;
      });
  table.also_in =
      deliver_to_rows(comm, rows, comm.team().tabulate<u64>(others.size(), [&](size_t index) {
        return pack(ordinals[high_half(others[index])], low_half(others[index]));
      }));
  return table;
}

Array<u32> cluster_sizes(Comm& comm, std::span<const Vertex> clusters, u64 cluster_count) {
  const Partition owners = Partition::even(comm, cluster_count);
  Array<u32> sizes(owners.count());
  exchange<Vertex>(
      comm, clusters.size(),
      [&](size_t index, Outbox& out) {
        if (clusters[index] != kNoVertex) out.send(owners.owner(clusters[index]), clusters[index]);
      },
      [&](std::span<const Vertex> members) {
        for (const Vertex cluster : members) ++sizes[cluster - owners.first()];
      });
  return sizes;
}

std::array<u64, 4> count_roles(Comm& comm, std::span<const Role> roles) {
  std::array<u64, 4> counts{};
  for (const Role role : roles) ++counts[static_cast<size_t>(role)];
  comm.sum_each(counts);
  return counts;
}

}  // namespace shardscan
