#include "scan/scan.hpp"

#include "scan/cut_edges.hpp"
#include "scan/degree_filter.hpp"
#include "scan/map.hpp"
#include "scan/reduce.hpp"
#include "scan/screen.hpp"
#include "scan/tactics.hpp"

namespace shardscan {

Assignment scan(Comm& comm, const Shard& shard, const Query& query, const Tuning& tuning,
                Effort& effort) {
  effort = {};
  Clusters clusters(comm.team(), shard.partition);
  {
    Workspace work(comm, shard, query, tuning);
    filter_by_degree(comm, work);
    const Tactics tactics = choose_tactics(comm, work, tuning);
    if (tactics.signatures) effort.signature_tests = screen_by_signature(comm, work);
    if (tactics.sharing) work.anchors = Array<u64>(shard.lists.vertices());

    Judges judges(comm.team(), work);
    map_local_clusters(comm, work, judges);
    Array<u64> pairs = shuffle_bridges(comm, work);
    reduce_local_clusters(comm, work, judges, std::move(pairs), clusters);

    const Vertex vertices = shard.lists.vertices();
    effort.pivots = comm.team().sum(vertices, [&](Vertex v) { return work.standings.is_pivot(v); });
    effort.bridges =
        comm.team().sum(vertices, [&](Vertex v) { return work.standings.is_bridge(v); });
    effort.cut_arcs = work.cut_arcs;
    judges.for_each([&](const Judge& judge) { judge.add_effort_to(effort); });
  }
  comm.reporter().begin("classifying", 0);
  return classify(comm, shard, clusters);
}

}  // namespace shardscan
