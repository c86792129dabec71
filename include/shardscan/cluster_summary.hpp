#pragma once

#include <cstdint>

namespace shardscan {

/// A row of the table of clusters. A border counts in its lowest cluster only.
struct ClusterSummary {
  std::uint64_t cluster = 0, size = 0, cores = 0, borders = 0;
  /// The edges with both ends in it, and with one.
  std::uint64_t inner_edges = 0, outer_edges = 0;
  /// outer_edges over the lesser of its own and the rest's sums of degrees; 0 if that is 0.
  double conductance = 0;
  /// The cluster's own, if the epsilon asked for was "stable"; otherwise 0.
  double epsilon = 0;
};

}  // namespace shardscan
