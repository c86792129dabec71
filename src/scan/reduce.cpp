#include "scan/reduce.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "base/prefetch.hpp"

namespace shardscan {
namespace {

/// A run's inner edges to cores that may still be similar, in a flat list, so that the cache misses
/// of one edge overlap those of the next.
class OpenEdges {
 public:
  struct Edge {
    Vertex vertex, core;
    EdgeState state;
  };

  explicit OpenEdges(Workspace& work) : work_(work) {}

  /// Starts afresh with the edges of the vertices that have `standing`; of cores, only those to
  /// lower ones.
  void collect(Vertex begin, Vertex end, Standing standing, const Bits& is_core) {
    edges_.clear();
    for (Vertex vertex = begin; vertex < end; ++vertex) {
      if (work_.progress[vertex].standing != standing) continue;
      const Workspace::Arcs inner = work_.inner_arcs(vertex);
      const Vertex limit = standing == Standing::core ? vertex : kNoVertex;
      Edge* next = edges_.extend(inner.end - inner.begin);
      for (u64 from = inner.begin; from < inner.end && work_.neighbour(from) < limit;
           from += sizeof(u64)) {
        for (u64 alive = not_dissimilar(from, inner.end); alive != 0; alive &= alive - 1) {
          const u64 arc = from + std::countr_zero(alive) / 8;
          const Edge edge = *next = {vertex, work_.neighbour(arc), work_.edges[arc]};
          next += u32{edge.core < limit} & u32{is_core[edge.core]};
        }
      }
      edges_.resize(next - edges_.data());
    }
  }

  /// Drops the edges for which matters(edge) fails. fetch(core) prefetches for it.
  template <class Fetch, class Matters>
  void keep(const Fetch& fetch, const Matters& matters) {
    size_t kept = 0;
    for (size_t at = 0; at < edges_.size(); ++at) {
      fetch(ahead(at + 16));
      edges_[kept] = edges_[at];
      kept += matters(edges_[kept]) ? 1 : 0;
    }
    edges_.resize(kept);
  }

  /// Calls act(edge) for each edge that is similar, evaluating only those that still matter.
  template <class Fetch, class Matters, class Act>
  void for_similar(Judge& judge, const Fetch& fetch, const Matters& matters, const Act& act) {
    Vertex subject = kNoVertex;
    for (size_t at = 0; at < edges_.size(); ++at) {
      fetch(ahead(at + 12));
      prefetch(&work_.lists.offsets[ahead(at + 12)]);
      const Edge& later = edges_[std::min(at + 6, edges_.size() - 1)];
      if (later.state != EdgeState::similar) judge.fetch_list(later.core);
      if (work_.signatures.in_use() && later.state < EdgeState::open) judge.fetch_place(later.core);
      const Edge& edge = edges_[at];
      if (!matters(edge)) continue;
      if (edge.state != EdgeState::similar && std::exchange(subject, edge.vertex) != edge.vertex)
        judge.turn_to(subject);
      if (judge.resume(edge.core, edge.state)) act(edge);
    }
  }

 private:
  /// Of a word's worth of arcs from `arc` on and before `end`, a bit in the byte of each such one.
  [[nodiscard]] u64 not_dissimilar(u64 arc, u64 end) const {
    static_assert(static_cast<int>(EdgeState::dissimilar) == 7,
                  "the only state with three bits set");
    u64 states = 0;
    std::memcpy(&states, &work_.edges[arc], sizeof(u64));
    return ~(states & states >> 1 & states >> 2) &
           0x0101010101010101 >> 8 * (sizeof(u64) - std::min(end - arc, sizeof(u64)));
  }

  [[nodiscard]] Vertex ahead(size_t at) const {
    return edges_[std::min(at, edges_.size() - 1)].core;
  }

  Workspace& work_;
  Array<Edge> edges_;
};

/// Looks at each edge between two cores, from its higher end, unless they are already joined.
void merge_cores(Comm& comm, Workspace& work, Settlers& settlers, const Bits& is_core) {
  Forest& cores = work.clusters.cores();
  const auto fetch = [&](Vertex core) { cores.prefetch(core); };
  const auto unite = [&](const OpenEdges::Edge& edge) { cores.unite(edge.vertex, edge.core); };
  const auto apart = [&](const OpenEdges::Edge& edge) {
    return cores.find(edge.vertex) != cores.find(edge.core);
  };
  // With every core pointing at its root, most joined pairs show it in one load.
  comm.team().for_each(work.lists.vertices(), [&](Vertex vertex) {
    if (is_core[vertex]) cores.flatten(vertex);
  });
  PerThread<OpenEdges> open(comm.team(), work);
  comm.reporter().begin("merging clusters", work.lists.vertices());
  work.lists.for_runs(comm.team(), [&](Vertex begin, Vertex end, int thread) {
    open[thread].collect(begin, end, Standing::core, is_core);
    open[thread].keep(fetch, [&](const OpenEdges::Edge& edge) {
      return cores.parent(edge.vertex) != cores.parent(edge.core) && apart(edge);
    });
    open[thread].for_similar(settlers[thread].judge(), fetch, apart, unite);
    comm.reporter().advance(end - begin);
  });
}

/// From the non-core's side, where fewer edges than a quorum can be left.
void attach_borders(Comm& comm, Workspace& work, Settlers& settlers, const Bits& is_core) {
  Clusters& clusters = work.clusters;
  PerThread<OpenEdges> open(comm.team(), work);
  comm.reporter().begin("attaching borders", 0);
  work.lists.for_runs(comm.team(), [&](Vertex begin, Vertex end, int thread) {
    open[thread].collect(begin, end, Standing::non_core, is_core);
    open[thread].for_similar(
        settlers[thread].judge(), [&](Vertex core) { clusters.prefetch(core); },
        [&](const OpenEdges::Edge& edge) {
          return clusters.id(edge.core) != clusters.id(edge.vertex);
        },
        [&](const OpenEdges::Edge& edge) {
          clusters.attach(edge.vertex, clusters.id(edge.core), thread);
        });
  });
}

}  // namespace

void reduce_local_clusters(Comm& comm, Workspace& work, Settlers& settlers, CutEdges& cut,
                           Array<u64> pairs) {
  comm.team().for_each(pairs.size(), [&](size_t index) {
    replace_if_equal(work.progress[high_half(pairs[index]) - work.owners.first()].part, Part::none,
                     Part::bridge);
  });
  settle_all(comm, work, settlers, false);
  cut.settle_waiting();
  const Bits is_core(comm.team(), work.lists.vertices(),
                     [&](Vertex vertex) { return work.clusters.is_core(vertex); });
  merge_cores(comm, work, settlers, is_core);
  work.clusters.seal();

  // What is known is joined first, which spares most of the remaining cut edges.
  pairs.append(cut.shuffle_bridges());
  work.clusters.join(comm, pairs);
  pairs = {};
  attach_borders(comm, work, settlers, is_core);
  cut.decide_unjoined();
  work.clusters.join(comm, cut.shuffle_bridges());
}

}  // namespace shardscan
