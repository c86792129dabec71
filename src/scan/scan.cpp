#include "scan/scan.hpp"

#include "scan/map.hpp"
#include "scan/prune/degree_filter.hpp"
#include "scan/prune/locality_filter.hpp"
#include "scan/prune/pruning_plan.hpp"
#include "scan/prune/signature_filter.hpp"
#include "scan/reduce.hpp"
#include "scan/shuffle.hpp"

namespace shardscan {
namespace {

/// Closes the edges that cheap and exact bounds prove dissimilar.
void prune(Comm& comm, ScanState& state, const Tuning& tuning, Effort& effort) {
  const DegreeClasses classes(comm, state.owners, state.lists, state.threshold);
  filter_by_degree(comm, state, classes);
  comm.profile().end_stage("degrees");
  const PruningPlan plan = plan_pruning(comm, state, tuning);
  comm.profile().end_stage("plan");
  if (plan.locality) filter_by_locality(comm, state, classes);
  comm.profile().end_stage("locality");
  effort.signature_tests = filter_by_signature(comm, state, classes, plan.signatures);
  state.distant = {};
  if (plan.sharing) state.anchors = Array<u64>(state.lists.vertices());
  comm.profile().end_stage("signatures");
}

}  // namespace

Assignment scan(Comm& comm, const Shard& shard, const Query& query, const Tuning& tuning,
                Effort& effort) {
  effort = {};
  Clusters clusters(comm.team(), shard.partition);
  {
    ScanState state(comm, shard, query, tuning);
    prune(comm, state, tuning, effort);

    Evaluators evaluators(comm.team(), state);
    map_local_clusters(comm, state, evaluators);
    comm.profile().end_stage("map");
    Array<u64> pairs = shuffle_bridges(comm, state);
    comm.profile().end_stage("shuffle");
    reduce_local_clusters(comm, state, evaluators, std::move(pairs), clusters);

    const Vertex vertices = shard.lists.vertices();
    effort.pivots = comm.team().sum(vertices, [&](Vertex v) { return state.status.is_pivot(v); });
    effort.bridges = comm.team().sum(vertices, [&](Vertex v) { return state.status.is_bridge(v); });
    effort.cut_arcs = state.cut_arcs;
    evaluators.for_each([&](const EdgeEvaluator& evaluator) { evaluator.add_effort_to(effort); });
  }
  comm.reporter().begin("classifying", 0);
  return classify(comm, shard, clusters);
}

}  // namespace shardscan
