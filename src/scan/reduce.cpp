#include "scan/reduce.hpp"

#include <algorithm>

namespace shardscan {
namespace {

void settle_bridges(Comm& comm, Workspace& work, Settlers& settlers) {
  comm.reporter().begin("settling bridges", work.lists.arcs());
  work.lists.for_runs(comm.team(), [&](Vertex begin, Vertex end, int thread) {
    for (Vertex vertex = begin; vertex < end; ++vertex) {
      if (load(work.standings[vertex]) == Standing::unsettled)
        settlers[thread].settle(vertex, false);
    }
    comm.reporter().advance(work.lists.offsets[end] - work.lists.offsets[begin]);
  });
}

/// Turns a judge to a vertex only once one of its edges has to be evaluated.
class LazyJudge {
 public:
  LazyJudge(Judge& judge, Vertex vertex) : judge_(judge), vertex_(vertex) {}

  bool similar(Vertex other, EdgeState state) {
    if (state == EdgeState::similar) return true;
    if (!std::exchange(turned_, true)) judge_.turn_to(vertex_);
    return judge_.resume(other, state);
  }

 private:
  Judge& judge_;
  Vertex vertex_;
  bool turned_ = false;
};

/// Looks at each edge between two cores, from its higher end, unless they are already joined.
void merge_cores(Comm& comm, Workspace& work, Settlers& settlers) {
  Forest& cores = work.clusters.cores();
  comm.reporter().begin("merging clusters", work.lists.vertices());
  work.lists.for_runs(comm.team(), [&](Vertex begin, Vertex end, int thread) {
    for (Vertex vertex = begin; vertex < end; ++vertex) {
      if (work.standings[vertex] != Standing::core) continue;
      LazyJudge judge(settlers[thread].judge(), vertex);
      const Workspace::Arcs inner = work.inner_arcs(vertex);
      Vertex root = cores.find(vertex);
      for (u64 arc = inner.begin; arc < inner.end && work.neighbour(arc) < vertex; ++arc) {
        if (work.edges[arc] == EdgeState::dissimilar) continue;
        const Vertex other = work.neighbour(arc), parent = cores.parent(other);
        if (parent == root || parent == kNoVertex) continue;
        if (cores.find(other) != (root = cores.find(root)) &&
            judge.similar(other, work.edges[arc])) {
          cores.unite(root, other);
          root = cores.find(root);
        }
      }
    }
    comm.reporter().advance(end - begin);
  });
}

/// From the non-core's side, where fewer edges than a quorum can be left.
void attach_borders(Comm& comm, Workspace& work, Settlers& settlers) {
  Clusters& clusters = work.clusters;
  PerThread<Array<Vertex>> scratch(comm.team());
  comm.reporter().begin("attaching borders", 0);
  work.lists.for_vertices(comm.team(), [&](Vertex vertex, int thread) {
    if (work.standings[vertex] != Standing::non_core) return;
    LazyJudge judge(settlers[thread].judge(), vertex);
    Array<Vertex>& joined = scratch[thread];
    joined.clear();
    if (clusters.id(vertex) != kNoVertex) joined.push_back(clusters.id(vertex));
    const Workspace::Arcs inner = work.inner_arcs(vertex);
    for (u64 arc = inner.begin; arc < inner.end; ++arc) {
      if (work.edges[arc] == EdgeState::dissimilar) continue;
      const Vertex other = work.neighbour(arc);
      if (work.standings[other] != Standing::core) continue;
      const Vertex id = clusters.id(other);
      if (std::find(joined.begin(), joined.end(), id) != joined.end()) continue;
      if (!judge.similar(other, work.edges[arc])) continue;
      joined.push_back(id);
      clusters.attach(vertex, id, thread);
    }
  });
}

}  // namespace

void reduce_local_clusters(Comm& comm, Workspace& work, Settlers& settlers, CutEdges& cut,
                           Array<u64> pairs) {
  comm.team().for_each(pairs.size(), [&](size_t index) {
    replace_if_equal(work.parts[high_half(pairs[index]) - work.owners.first()], Part::none,
                     Part::bridge);
  });
  settle_bridges(comm, work, settlers);
  cut.settle_waiting();
  merge_cores(comm, work, settlers);
  work.clusters.seal();

  // What is known is joined first, which spares most of the remaining cut edges.
  pairs.append(cut.shuffle_bridges());
  work.clusters.join(comm, pairs);
  pairs = {};
  attach_borders(comm, work, settlers);
  cut.decide_unjoined();
  work.clusters.join(comm, cut.shuffle_bridges());
}

}  // namespace shardscan
