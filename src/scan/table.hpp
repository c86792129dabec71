#pragma once

#include "graph/graph.hpp"
#include "scan/scan.hpp"

namespace shardscan {

/// The columns that are added on request. `id` comes with an earlier result, and cannot be named.
enum class Column : u8 { degree, touches, assigned, representative, centre, strength, id };
using ExtraColumns = std::vector<Column>;

std::string_view name_of(Column column);
/// Each once, in the order given. Fails, as bad usage, on an unknown name.
ExtraColumns parse_columns(const std::vector<std::string>& names);
/// With commas between.
std::string names_of(const ExtraColumns& columns);

/// Those of ascending pack(row, cluster) pairs that belong to the rows [begin, end).
inline std::span<const u64> pairs_of_rows(const Array<u64>& pairs, u32 begin, u32 end) {
  return pairs.slice(lower_bound_index<u64>(pairs, pack(begin, 0)),
                     lower_bound_index<u64>(pairs, pack(end, 0)));
}

/// A column that names a member of each row's cluster.
struct MemberColumn {
  NameList names;
  /// By row: a place among the names, or kNoVertex for an unclustered vertex.
  Array<Vertex> places;

  [[nodiscard]] std::string operator[](size_t row) const {
    return places[row] == kNoVertex ? "" : names[places[row]];
  }
};

/// One rank's rows of the result: those whose names it holds.
struct Table {
  Array<Role> roles;
  /// The lowest cluster's number, or kNoVertex.
  Array<Vertex> clusters;
  /// pack(row, cluster) for the borders' other clusters, ascending.
  Array<u64> also_in;
  /// Over all ranks.
  u64 cluster_count = 0;

  ExtraColumns extras{};
  // Each is empty unless it is among the extras. `touches` is like `also_in`.
  Array<u32> degrees{};
  Array<u64> touches{};
  Array<Vertex> assigned{};
  MemberColumn representatives{}, centres{};
  /// 0 for an unclustered vertex.
  Array<Level> strengths{};
  Array<std::int64_t> ids{};

  [[nodiscard]] size_t size() const { return roles.size(); }
  [[nodiscard]] bool has(Column column) const { return std::ranges::count(extras, column) > 0; }
  /// NaN for an unclustered vertex.
  [[nodiscard]] double strength(size_t row) const {
    return clusters[row] == kNoVertex ? NAN : to_double(strengths[row]);
  }
};

/// A table with all that is needed to write it.
struct Result {
  Names names;
  Table table;
  Query query;
  u64 edges = 0;
  /// The number of samples in a sketch of the index that it came from, or 0 if it is exact.
  u64 samples = 0;
};

/// Numbers the clusters by their first core in vertex order, and leaves each border's lowest in
/// `assignment.clusters`. Returns how many there are.
u64 number_clusters(Comm& comm, const Shard& shard, Assignment& assignment);

/// Turns pack(ordinal, cluster) pairs from any rank into a Table's `also_in`.
Array<u64> deliver_to_rows(Comm& comm, const Partition& rows, std::span<const u64> pairs);

/// The same for memberships of this rank's vertices.
Array<u64> pairs_by_row(Comm& comm, const ShardedGraph& graph, const Array<Membership>& pairs);

/// Takes the vertices' results, with numbered clusters, to their rows. It needs no lists.
Table make_table(Comm& comm, const ShardedGraph& graph, const Assignment& assignment,
                 u64 cluster_count);

/// The size of each cluster whose number is this rank's in Partition::even(cluster_count).
/// `clusters` holds numbers, and kNoVertex for none; so a border counts in its lowest cluster.
Array<u32> cluster_sizes(Comm& comm, std::span<const Vertex> clusters, u64 cluster_count);

/// Over all ranks, by Role.
std::array<u64, 4> count_roles(Comm& comm, std::span<const Role> roles);

}  // namespace shardscan
