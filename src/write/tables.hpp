#pragma once

#include <span>
#include <string>
#include "comm/comm.hpp"
#include "shardscan/cluster_summary.hpp"
#include "shardscan/sweep.hpp"

// Tables of numbers: comma-separated if the path says so, and otherwise tab-separated.
namespace shardscan {

/// Each rank passes its stretch.
void write_clusters(Comm& comm, const std::string& path, std::span<const ClusterSummary> rows);
/// Rank 0's rows are written.
void write_sweep(Comm& comm, const std::string& path, std::span<const SweepRow> rows);

}  // namespace shardscan
