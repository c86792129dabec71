#include "scan/table.hpp"

#include "base/fail.hpp"
#include "base/text.hpp"
#include "comm/common_keys.hpp"
#include "comm/sample_sort.hpp"

namespace shardscan {
namespace {

/// At each cluster's id, the cluster's number. Clusters are numbered by their first cores in vertex
/// order.
Array<Vertex> number_ids(Comm& comm, const Shard& shard, const Assignment& assignment, u64& count) {
  const Partition& owners = shard.partition;
  const Array<Vertex>& ids = assignment.clusters;
  auto first_cores = Array<Vertex>::uninitialized();
  comm.team().append(first_cores, shard.ordinals);
  min_by_key(
      comm, owners, ids.size(),
      [&](size_t vertex) { return ids[vertex] | -u32{assignment.roles[vertex] != Role::core}; },
      [&](size_t vertex) { return shard.ordinals[vertex]; }, first_cores);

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

constexpr std::array<std::string_view, 7> kColumnNames{
    "degree", "touches", "assigned", "representative", "centre", "strength", "id"};

}  // namespace

std::string_view name_of(Column column) { return kColumnNames.at(static_cast<size_t>(column)); }

ExtraColumns parse_columns(const std::vector<std::string>& names) {
  ExtraColumns columns;
  for (const std::string& name : names) {
    const size_t place = std::ranges::find(kColumnNames, trim(name)) - kColumnNames.begin();
    if (place >= static_cast<size_t>(Column::id))
      fail_usage("{} takes degree, touches, assigned, representative, centre and strength, not {}",
                 option::with, excerpt(name));
    if (std::ranges::count(columns, static_cast<Column>(place)) == 0)
      columns.push_back(static_cast<Column>(place));
  }
  return columns;
}

std::string names_of(const ExtraColumns& columns) {
  std::string names;
  for (const Column column : columns)
    names.append(names.empty() ? "" : ",").append(name_of(column));
  return names;
}

u64 number_clusters(Comm& comm, const Shard& shard, Assignment& assignment) {
  u64 count = 0;
  const Array<Vertex> numbers = number_ids(comm, shard, assignment, count);
  const Partition& owners = shard.partition;
  Array<Vertex>& ids = assignment.clusters;
  Array<Membership>& others = assignment.further;
  const Team& team = comm.team();
  const auto id_at = [&](size_t at) {
    return at < ids.size() ? ids[at] : others[at - ids.size()].cluster;
  };
  look_up_keys(
      comm, owners, ids.size() + others.size(), id_at,
      [&](Vertex leader) { return numbers[leader]; },
      [&](size_t at, Vertex number) {
        if (at < ids.size()) {
          ids[at] = number;
        } else {
          others[at - ids.size()].cluster = number;
        }
      });
  sort_unique(team, others);
  team.for_each(others.size(), [&](size_t at) {
    if (at > 0 && others[at - 1].vertex == others[at].vertex) return;
    Vertex& lowest = ids[others[at].vertex];
    if (others[at].cluster < lowest) std::swap(others[at].cluster, lowest);
  });
  sort_unique(team, others);
  return count;
}

Array<u64> deliver_to_rows(Comm& comm, const Partition& rows, std::span<const u64> pairs) {
  Array<u64> own = exchange_all<u64>(comm, pairs.size(), [&](size_t index, Outbox& out) {
    const int owner = rows.owner(high_half(pairs[index]));
    out.send(owner, pairs[index] - pack(rows.begin_of(owner), 0));
  });
  sort_ascending(comm.team(), own);
  return own;
}

Array<u64> pairs_by_row(Comm& comm, const ShardedGraph& graph, const Array<Membership>& pairs) {
  return deliver_to_rows(comm, graph.names.partition,
                         comm.team().tabulate<u64>(pairs.size(), [&](size_t at) {
                           return pack(graph.shard.ordinals[pairs[at].vertex], pairs[at].cluster);
                         }));
}

Table make_table(Comm& comm, const ShardedGraph& graph, const Assignment& assignment,
                 u64 cluster_count) {
  const Partition& rows = graph.names.partition;
  const Array<Vertex>& ordinals = graph.shard.ordinals;
  const Array<Vertex>& ids = assignment.clusters;
  Table table{Array<Role>(rows.count()), Array<Vertex>(rows.count()), {}, cluster_count};

  struct Row {
    Vertex ordinal, cluster;
    u32 role;
  };
  const auto row_of = [&](size_t vertex) {
    return Row{ordinals[vertex], ids[vertex], static_cast<u32>(assignment.roles[vertex])};
  };
  const auto place = [&](const Row& row) {
    table.roles[row.ordinal - rows.first()] = static_cast<Role>(row.role);
    table.clusters[row.ordinal - rows.first()] = row.cluster;
  };
  if (comm.size() == 1) {
    comm.team().for_each(ordinals.size(), [&](size_t vertex) { place(row_of(vertex)); });
  } else {
    exchange_each<Row>(
        comm, ordinals.size(),
        [&](size_t vertex, Outbox& out) { out.send(rows.owner(ordinals[vertex]), row_of(vertex)); },
        place);
  }
  table.also_in = pairs_by_row(comm, graph, assignment.further);
  return table;
}

Array<u32> cluster_sizes(Comm& comm, std::span<const Vertex> clusters, u64 cluster_count) {
  const Partition owners = Partition::even(comm, cluster_count);
  Array<u32> sizes(owners.count());
  add_by_key(
      comm, owners, clusters.size(), [&](size_t at) { return clusters[at]; },
      [](size_t) { return 1; }, sizes);
  return sizes;
}

std::array<u64, 4> count_roles(Comm& comm, std::span<const Role> roles) {
  std::array<u64, 4> counts{};
  for (size_t role = 0; role < counts.size(); ++role) {
    counts[role] = comm.team().sum(
        roles.size(), [&](size_t at) { return static_cast<size_t>(roles[at]) == role; });
  }
  comm.sum_each(counts);
  return counts;
}

}  // namespace shardscan
