#include "scan/scan.hpp"

#include "scan/map.hpp"
#include "scan/prune/prune.hpp"
#include "scan/reduce.hpp"
#include "scan/shuffle.hpp"

namespace shardscan {
namespace {

Clusters find_clusters(Comm& comm, const Shard& shard, const Halo& halo, const Query& query,
                       const Tuning& asked, Effort& effort) {
  const RequiredOverlap required(comm, shard.lists, Threshold(query.measure, query.epsilon));
  const ShardEdges edges(comm, shard, halo, required.threshold().size_ratio(), *asked.kernels);
  comm.profile().end_stage("ghosts");
  Pruned pruned = prune(comm, edges, required, query.mu, asked, effort);
  Tuning tuning = asked;
  tuning.packing = pruned.packing;
  Evaluator evaluator(comm.team(), edges, required, tuning);

  Mapped mapped = map_local_clusters(comm, evaluator, std::move(pruned.undecided),
                                     pruned.kept_elsewhere, tuning, effort);
  comm.profile().end_stage("map");
  ShuffledClusters local = shuffle_pairs(comm, shard.partition, std::move(mapped.clusters), effort);
  comm.profile().end_stage("shuffle");
  Clusters clusters =
      reduce_local_clusters(comm, evaluator, std::move(local), std::move(mapped.undecided), tuning);

  evaluator.count_work(effort);
  return clusters;
}

}  // namespace

Assignment scan(Comm& comm, const Shard& shard, const Query& query, const Tuning& tuning,
                Effort& effort) {
  effort = {};
  const Halo halo(comm, shard.partition, shard.lists.targets);
  Clusters clusters = find_clusters(comm, shard, halo, query, tuning, effort);
  comm.reporter().begin("classifying", 0);
  return classify(comm, shard.lists, halo, std::move(clusters));
}

}  // namespace shardscan
