#include "scan/scan.hpp"

#include "scan/cut_edges.hpp"
#include "scan/map.hpp"
#include "scan/reduce.hpp"
#include "scan/workspace.hpp"

namespace shardscan {

Assignment scan(Comm& comm, const Shard& shard, const Query& query, const Tuning& tuning,
                Effort& effort) {
  Clusters clusters(comm.team(), shard.partition);
  {
    Workspace work(comm, shard, query, tuning, clusters);
    Settlers settlers(comm.team(), work);
    CutEdges cut(comm, work, settlers);

    map_local_clusters(comm, work, settlers, cut);
    Array<u64> pairs = cut.shuffle_bridges();
    reduce_local_clusters(comm, work, settlers, cut, std::move(pairs));

    effort = {};
    effort.cut_arcs = cut.arcs();
    const auto count = [&](Part part) {
      return comm.team().sum(shard.lists.vertices(), [&](size_t vertex) {
        return work.progress[vertex].part == part ? 1 : 0;
      });
    };
    effort.pivots = count(Part::pivot);
    effort.bridges = count(Part::bridge);
    settlers.for_each([&](Settler& settler) { settler.judge().add_effort_to(effort); });
  }
  comm.reporter().begin("classifying", 0);
  return classify(comm, shard, clusters);
}

}  // namespace shardscan
