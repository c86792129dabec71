#include "scan/prune/prune.hpp"

#include "scan/prune/pruning_plan.hpp"
#include "scan/prune/signature_filter.hpp"

namespace shardscan {

Pruned prune(Comm& comm, const Shard& shard, const Demand& demand, u64 mu, const Tuning& tuning,
             Effort& effort) {
  const auto quorum = static_cast<u32>(std::min(mu - 1, kMaxVertices));
  const DegreeClasses classes(comm, shard.partition, shard.lists, demand.threshold());
  FilteredByDegree filtered = filter_by_degree(comm, shard, classes, quorum, *tuning.kernels);
  effort.cut_arcs = filtered.edges.cut_arcs;
  comm.profile().end_stage("degrees");
  const PruningPlan plan = plan_pruning(comm, filtered, demand, tuning);
  comm.profile().end_stage("plan");
  Undecided undecided = filter_by_signature(comm, filtered.edges, std::move(filtered.undecided),
                                            std::move(filtered.kinds), plan.signatures, classes,
                                            demand.threshold(), effort);
  comm.profile().end_stage("signatures");
  return {std::move(filtered.edges), std::move(undecided), plan.sharing};
}

}  // namespace shardscan
