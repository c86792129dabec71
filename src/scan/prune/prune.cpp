#include "scan/prune/prune.hpp"

#include "scan/prune/pruning_plan.hpp"
#include "scan/prune/signature_filter.hpp"

namespace shardscan {

Pruned prune(Comm& comm, const ShardEdges& edges, const RequiredOverlap& required, u64 mu,
             const Tuning& tuning, Effort& effort) {
  const auto min_similar = static_cast<u32>(std::min(mu - 1, kMaxVertices));
  const Halo& halo = edges.halo;
  const PruningPlan plan = plan_pruning(comm, edges, required, min_similar, tuning);
  comm.profile().end_stage("plan");

  Survivors survivors{
      EdgeSet(edges.lists.arcs()),
      EdgeTally(comm.team(), halo.size(), CoreStatus::saturation_count(min_similar))};
  EdgeSet to_test = filter_by_degree(comm, edges, plan.signatures, survivors, effort);
  comm.profile().end_stage("degrees");
  if (plan.signatures != FilterScope::none)
    filter_by_signature(comm, edges, required.threshold(), std::move(to_test), survivors, effort);

  Array<bool> kept_elsewhere(halo.own());
  survivors.counts.move_from_ghosts(
      comm, halo, [flags = kept_elsewhere.data()](Local vertex) { store(flags[vertex], true); });
  CoreStatus cores(comm.team(), halo, min_similar, survivors.counts);
  comm.profile().end_stage("signatures");
  return {{std::move(survivors.edges), std::move(cores)}, std::move(kept_elsewhere), plan.packing};
}

}  // namespace shardscan
