#include "scan/prune/prune.hpp"

#include "scan/prune/pruning_plan.hpp"
#include "scan/prune/signature_filter.hpp"

namespace shardscan {

Pruned prune(Comm& comm, const Shard& shard, const Demand& demand, u64 mu, const Tuning& tuning,
             Effort& effort) {
  const auto quorum = static_cast<u32>(std::min(mu - 1, kMaxVertices));
  const DegreeClasses classes(comm, shard.partition, shard.lists, demand.threshold());
  Filtered by_degree = filter_by_degree(comm, shard, classes, quorum, *tuning.kernels);
  effort.cut_arcs = by_degree.edges.cut_arcs;
  comm.profile().end_stage("degrees");
  const PruningPlan plan = plan_pruning(comm, by_degree, demand, tuning);
  comm.profile().end_stage("plan");
  Filtered filtered = filter_by_signature(comm, std::move(by_degree), plan.signatures, classes,
                                          demand.threshold(), effort);
  if (filtered.edges.any_cut) {
    comm.team().for_each(filtered.edges.words(), [&](size_t word) {
      filtered.passed.arcs.word(word) &= ~filtered.is_cut.word(word);
    });
  }
  comm.profile().end_stage("signatures");
  return {std::move(filtered.edges), std::move(filtered.undecided), std::move(filtered.passed),
          plan.sharing};
}

}  // namespace shardscan
