#pragma once

#include <span>
#include <string>
#include <vector>

#include "scan/table.hpp"
#include "shardscan/shardscan.hpp"

// The `cluster` job, behind the public API.
namespace shardscan {

struct Clustering::Data {
  Result result;
  Statistics statistics;
};

Clustering::Data run_cluster_job(Comm& comm, const std::vector<std::string>& inputs,
                                 const Options& options);
Clustering::Data run_cluster_job(Comm& comm, std::span<const Edge> edges, const Options& options);

/// Fails, as bad usage, below 2.
void check_mu(u64 mu);

}  // namespace shardscan
