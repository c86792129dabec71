#pragma once

#include <mpi.h>
#include <cstdint>
#include <span>
#include "shardscan/clustering.hpp"
#include "shardscan/options.hpp"

namespace shardscan {

/// One rank's part of a graph in distributed compressed sparse rows, as ParMETIS takes it. Vertices
/// are numbered from 0, and an edge may be listed at either end or at both.
template <class Integer>
struct DistributedCsr {
  /// vtxdist: rank r has the vertices from `vertex_ranges[r]` up to `vertex_ranges[r + 1]`.
  std::span<const Integer> vertex_ranges{};
  /// xadj and adjncy: the neighbours of this rank's vertex i are those from `offsets[i]` up to
  /// `offsets[i + 1]`, by their numbers in the whole graph.
  std::span<const Integer> offsets{}, neighbours{};
  /// adjwgt, or the same as reals: one for each neighbour, or none on every rank.
  std::span<const Integer> integer_weights{};
  std::span<const double> weights{};
};

/// Row i of the result is this rank's vertex i. Of ReadOptions, those on weights apply.
Clustering cluster_csr(MPI_Comm communicator, const DistributedCsr<std::int32_t>& graph,
                       const Options& options = {});
Clustering cluster_csr(MPI_Comm communicator, const DistributedCsr<std::int64_t>& graph,
                       const Options& options = {});

}  // namespace shardscan
