#include "scan/scan.hpp"

#include "scan/map.hpp"
#include "scan/prune/prune.hpp"
#include "scan/reduce.hpp"
#include "scan/shuffle.hpp"

namespace shardscan {
namespace {

Clusters find_clusters(Comm& comm, const Shard& shard, const Query& query, const Tuning& tuning,
                       Effort& effort) {
  const Demand demand(comm, shard.lists, Threshold(query.measure, query.epsilon));
  Pruned pruned = prune(comm, shard, demand, query.mu, tuning, effort);
  Evaluator evaluator(comm.team(), pruned.edges, demand, pruned.sharing, tuning);

  Mapped mapped = map_local_clusters(comm, evaluator, std::move(pruned.undecided),
                                     std::move(pruned.open_lists), tuning, effort);
  comm.profile().end_stage("map");
  ShuffledClusters local = shuffle_pairs(comm, shard.partition, std::move(mapped.clusters), effort);
  comm.profile().end_stage("shuffle");
  Clusters clusters =
      reduce_local_clusters(comm, evaluator, std::move(local), std::move(mapped.undecided), tuning);

  evaluator.add_effort_to(effort);
  return clusters;
}

}  // namespace

Assignment scan(Comm& comm, const Shard& shard, const Query& query, const Tuning& tuning,
                Effort& effort) {
  effort = {};
  Clusters clusters = find_clusters(comm, shard, query, tuning, effort);
  comm.reporter().begin("classifying", 0);
  return classify(comm, shard, std::move(clusters));
}

}  // namespace shardscan
