#pragma once

#include <string>

#include "base/stopwatch.hpp"
#include "graph/graph.hpp"
#include "scan/scan.hpp"
#include "shardscan/statistics.hpp"

namespace shardscan {

/// Collects one rank's figures as a job goes, and makes the job's Statistics from all ranks'.
class Ledger {
 public:
  Ledger(Comm& comm, const Kernels& kernels);

  /// Collective: waits for all ranks, and adds the time since the last booking to a stage.
  void book(double Statistics::Seconds::*stage);
  void describe(const ShardedGraph& graph);

  /// Only the traffic between these is reported.
  void start_counting_traffic() { traffic_before_ = comm_.traffic(); }
  void stop_counting_traffic();

  /// Collective.
  [[nodiscard]] Statistics close() const;

  /// What is the same on every rank is set here directly.
  Statistics statistics;
  Effort effort;

 private:
  Comm& comm_;
  Stopwatch lap_, total_;
  Traffic traffic_before_;
  Statistics::Rank own_;
};

/// Collective: sets the parameters, and the counts of clusters and roles.
void describe_clustering(Comm& comm, const Query& query, std::span<const Role> roles,
                         std::span<const Vertex> clusters, u64 cluster_count,
                         Statistics& statistics);

}  // namespace shardscan
