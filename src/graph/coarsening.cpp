#include "graph/coarsening.hpp"

#include <bit>

#include "base/atomic.hpp"
#include "base/parallel_sort.hpp"
#include "comm/renumbering.hpp"

namespace shardscan {
namespace {

/// What a label's owner learns of the vertices that have it.
struct Tally {
  u64 weight, volume;
  u64 heaviest;
};

/// What each of them is told.
struct Summary {
  Vertex root;
  /// A leaving arc is kept with a chance of its share in this.
  float stride;
};

/// Higher for a heavier vertex, and among equals for a lower number.
u64 heaviness(u64 weight, Vertex number) { return pack(std::min<u64>(weight, kNoVertex), ~number); }

Adjacency lists_of(const Team& team, const Partition& owners, Array<u64> arcs) {
  sort_ascending(team, arcs);
  Adjacency lists;
  lists.offsets = team.tabulate<u64>(owners.count() + size_t{1}, [&](Vertex vertex) {
    return lower_bound_index<u64>(arcs, pack(owners.first() + vertex, 0));
  });
  lists.targets = team.tabulate<Vertex>(arcs.size(), [&](size_t at) { return low_half(arcs[at]); });
  return lists;
}

}  // namespace

Parts contract(Comm& comm, const SampledGraph& graph, const GlobalValues<Vertex>& labels) {
  const Team& team = comm.team();
  const Partition& owners = graph.partition;
  const Adjacency& lists = graph.lists;
  const Vertex* const own_labels = labels.own();
  Parts parts;
  parts.inner_arcs = Array<u32>::uninitialized(lists.vertices());
  for_values_at_targets(comm, graph, labels, lists.vertices(), std::identity(),
                        [&](Vertex vertex, std::span<Vertex> theirs) {
                          u32 bits = 0;
                          for (size_t at = theirs.size(); at-- > 0;)
                            bits = 2 * bits + (theirs[at] == own_labels[vertex] ? 1 : 0);
                          parts.inner_arcs[vertex] = bits;
                        });
  const auto leaving_arcs = [&](Vertex vertex) {
    return ~parts.inner_arcs[vertex] & low_half((u64{1} << lists.degree(vertex)) - 1);
  };

  const Renumbering part_of_label(comm, owners.total(), {own_labels, lists.vertices()});
  const Partition coarse = Partition::even(comm, part_of_label.count());
  parts.part_of = team.tabulate<Vertex>(lists.vertices(),
                                        [&](Vertex v) { return part_of_label(own_labels[v]); });

  struct Member {
    Vertex part, number;
    u64 weight, volume;
  };
  Array<Tally> tallies(coarse.count());
  exchange_each<Member>(
      comm, lists.vertices(),
      [&](Vertex vertex, Outbox& out) {
        out.send(coarse.owner(parts.part_of[vertex]),
                 Member{parts.part_of[vertex], graph.number_of(vertex), graph.weights[vertex],
                        graph.arc_share(vertex) * std::popcount(leaving_arcs(vertex))});
      },
      [&](const Member& member) {
        Tally& tally = tallies[member.part - coarse.first()];
        fetch_add(tally.weight, member.weight);
        fetch_add(tally.volume, member.volume);
        raise_to(tally.heaviest, heaviness(member.weight, member.number));
      });
  auto summaries = Array<Summary>::uninitialized(lists.vertices());
  GlobalValues<Summary>(comm, coarse, owners.total(), [&](Vertex part) {
    return Summary{~low_half(tallies[part].heaviest),
                   static_cast<float>(tallies[part].volume) / kMostSampledArcs};
  }).look_up(comm, parts.part_of, summaries.data());
  parts.is_root = team.tabulate<bool>(
      lists.vertices(), [&](Vertex v) { return summaries[v].root == graph.number_of(v); });

  PerThread<Array<Vertex>> found_sources(team), found_targets(team);
  lists.for_vertices(team, [&](Vertex vertex, int thread) {
    const float share = 0x1p32F * static_cast<float>(graph.arc_share(vertex));
    for (u32 bits = leaving_arcs(vertex); bits != 0; bits &= bits - 1) {
      const int place = std::countr_zero(bits);
      const u32 luck = low_half(mix(pack(graph.number_of(vertex), place)));
      if (static_cast<float>(luck) * summaries[vertex].stride > share) continue;
      found_sources[thread].push_back(parts.part_of[vertex]);
      found_targets[thread].push_back(lists.neighbours(vertex)[place]);
    }
  });
  Array<Vertex> sources, targets;
  drain(team, found_sources, sources);
  drain(team, found_targets, targets);
  labels.look_up(comm, targets, targets.data());
  Array<u64> arcs = exchange_all<u64>(comm, sources.size(), [&](size_t at, Outbox& out) {
    out.send(coarse.owner(sources[at]), pack(sources[at], part_of_label(targets[at])));
  });
  parts.coarse = sample_graph(
      comm, coarse, lists_of(team, coarse, std::move(arcs)),
      team.tabulate<u64>(coarse.count(), [&](Vertex part) { return tallies[part].weight; }),
      team.tabulate<u64>(coarse.count(), [&](Vertex part) { return tallies[part].volume; }),
      kMostSampledArcs);
  return parts;
}

}  // namespace shardscan
