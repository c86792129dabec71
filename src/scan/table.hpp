#pragma once

#include "graph/graph.hpp"
#include "scan/scan.hpp"

namespace shardscan {

/// One rank's rows of the result: those whose names it holds.
struct Table {
  Array<Role> roles;
  /// The lowest cluster's number, or kNoVertex.
  Array<Vertex> clusters;
  /// pack(row, cluster) for the borders' other clusters, ascending.
  Array<u64> also_in;
  /// Over all ranks.
  u64 cluster_count = 0;

  [[nodiscard]] size_t size() const { return roles.size(); }
  /// The entries of `also_in` for the rows [begin, end).
  [[nodiscard]] std::span<const u64> also_in_rows(u32 begin, u32 end) const {
    return also_in.slice(lower_bound_index<u64>(also_in, pack(begin, 0)),
                         lower_bound_index<u64>(also_in, pack(end, 0)));
  }
};

/// A table with all that is needed to write it.
struct Result {
  Names names;
  Table table;
  Query query;
  u64 edges = 0;
  /// Those of the index that it came from, or 0 if it is exact.
  u64 samples = 0;
};

/// Numbers the clusters by their first core in vertex order, and leaves each border's lowest in
/// `ids`. Returns how many there are.
u64 number_clusters(Comm& comm, const Shard& shard, Assignment& assignment);

/// Turns pack(ordinal, cluster) pairs from any rank into a Table's `also_in`.
Array<u64> deliver_to_rows(Comm& comm, const Partition& rows, std::span<const u64> pairs);

/// Takes the vertices' results, with numbered clusters, to their rows.
Table tabulate(Comm& comm, const ShardedGraph& graph, const Assignment& assignment,
               u64 cluster_count);

/// The members of each cluster whose number is this rank's in Partition::even(cluster_count).
/// `clusters` holds numbers, and kNoVertex for none; so a border counts in its lowest cluster.
Array<u32> cluster_sizes(Comm& comm, std::span<const Vertex> clusters, u64 cluster_count);

/// Over all ranks, by Role.
std::array<u64, 4> count_roles(Comm& comm, std::span<const Role> roles);

}  // namespace shardscan
