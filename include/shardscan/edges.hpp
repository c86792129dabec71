#pragma once

#include <mpi.h>
#include <cstdint>
#include <span>
#include <string>
#include "shardscan/clustering.hpp"
#include "shardscan/options.hpp"

namespace shardscan {

struct Edge {
  std::uint64_t source;
  std::uint64_t target;
};

/// One rank's part of a graph. Any rank may hold any edge, in either direction and any number of
/// times; a self-loop declares its vertex.
struct EdgeTable {
  std::span<const Edge> edges{};
  /// One for each edge, or none on every rank.
  std::span<const double> weights{};
  /// If there are any, they are vertices, in UTF-8, and this rank's edges are indices into them.
  std::span<const std::string> names{};
  /// Further vertices, which need have no edges.
  std::span<const std::uint64_t> vertices{};
};

/// Clusters the union of the ranks' edges. Of ReadOptions, those on weights apply. With
/// the format "groups", each source is a group and each target a member of it.
Clustering cluster_edge_table(MPI_Comm communicator, const EdgeTable& table,
                              const Options& options = {});
/// The same, for edges alone.
Clustering cluster_edges(MPI_Comm communicator, std::span<const Edge> edges,
                         const Options& options = {});

}  // namespace shardscan
