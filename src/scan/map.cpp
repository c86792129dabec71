#include "scan/map.hpp"

namespace shardscan {
namespace {

/// A vertex may cost up to its degree squared. Where that is a fair part of a thread's whole share,
/// all threads work on its edges together first, so that none is left waiting for it.
void share_out_giants(const Team& team, Workspace& work, Settlers& settlers) {
  constexpr u64 kLeastDegree = 2048;
  const Adjacency& lists = work.lists;
  const auto cost = [&](Vertex vertex) {
    return static_cast<double>(lists.degree(vertex)) * lists.degree(vertex);
  };
  double total = 32.0 * static_cast<double>(lists.arcs());
  for (const Vertex vertex : work.large) total += cost(vertex);
  for (const Vertex vertex : work.large) {
    if (cost(vertex) * 4 * team.size() < total || lists.degree(vertex) < kLeastDegree) continue;
    const Workspace::Arcs inner = work.inner_arcs(vertex);
    u32 similar = 0;
    const size_t grain = divide_up(lists.degree(vertex), 8 * team.size());
    team.for_ranges(inner.end - inner.begin, grain, [&](size_t begin, size_t end, int thread) {
      if (load(similar) >= work.quorum) return;
      fetch_add(similar,
                settlers[thread].decide_all(vertex, {inner.begin + begin, inner.begin + end}));
    });
  }
}

void decide_every_inner_edge(const Team& team, Workspace& work, Settlers& settlers) {
  work.lists.for_vertices(team, [&](Vertex vertex, int thread) {
    const u64 first_upward = work.lists.arc_to(vertex, work.owners.first() + vertex);
    settlers[thread].decide_all(vertex, {first_upward, work.inner_arcs(vertex).end});
  });
}

}  // namespace

void map_local_clusters(Comm& comm, Workspace& work, Settlers& settlers, CutEdges& cut) {
  if (!work.lazy) decide_every_inner_edge(comm.team(), work, settlers);
  if (comm.team().size() > 1) share_out_giants(comm.team(), work, settlers);
  settle_all(comm, work, settlers, true);
  cut.settle_waiting();
}

}  // namespace shardscan
