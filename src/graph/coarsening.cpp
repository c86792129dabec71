#include "graph/coarsening.hpp"

#include <bit>

#include "base/atomic.hpp"
#include "comm/renumbering.hpp"

namespace shardscan {
namespace {

/// What the members of a part are told.
struct Summary {
  Vertex root;
  /// A leaving arc is kept with a chance of its share in this.
  float stride;
};

/// Higher for a heavier vertex, and among equals for a lower number.
u64 heaviness(u64 weight, Vertex number) { return pack(std::min<u64>(weight, kNoVertex), ~number); }

/// With repeats, which stand for the weights of the arcs.
Adjacency lists_from_pairs(const Team& team, const Partition& owners, const Array<u64>& arcs) {
  Adjacency lists;
  lists.offsets = Array<u64>(owners.count() + size_t{2});
  const auto for_arcs = [&](const auto& use) {
    u64* const counts = lists.offsets.data() + 1;
    team.for_ranges(arcs.size(), 256, [&](size_t begin, size_t end, int) {
      std::array<u64, 256> places;
      for (const u64 arc : arcs.slice(begin, end))
        prefetch(&counts[high_half(arc) - owners.first()]);
      for (size_t at = begin; at < end; ++at)
        places[at - begin] = fetch_add(counts[high_half(arcs[at]) - owners.first()], 1);
      for (size_t at = begin; at < end; ++at) use(places[at - begin], low_half(arcs[at]));
    });
  };
  // Each count is one place late, so that filling the lists leaves their offsets.
  for_arcs([](u64, Vertex) {});
  lists.allocate_from_degrees(team);
  for_arcs([&](u64 place, Vertex target) { lists.targets[place] = target; });
  lists.offsets.resize(owners.count() + size_t{1});
  sort_lists(team, lists);
  return lists;
}

}  // namespace

Parts contract(Comm& comm, const SampledGraph& graph, const GlobalValues<Vertex>& labels) {
  const Team& team = comm.team();
  const Partition& owners = graph.partition;
  const SampledLists& lists = graph.lists;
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
  Array<SampledGraph::Group> groups(coarse.count());
  Array<u64> heaviest(coarse.count());
  exchange<Member>(
      comm, lists.vertices(),
      [&](Vertex vertex, Outbox& out) {
        out.send(coarse.owner(parts.part_of[vertex]),
                 Member{parts.part_of[vertex], graph.number_of(vertex), graph.weight_of(vertex),
                        graph.arc_share(vertex) * std::popcount(leaving_arcs(vertex))});
      },
      [&](std::span<const Member> members) {
        team.for_each(members.size(), [&](size_t at) {
          const Vertex later = members[std::min(at + 32, members.size() - 1)].part - coarse.first();
          prefetch(&groups[later]);
          prefetch(&heaviest[later]);
          const Member& member = members[at];
          const Vertex part = member.part - coarse.first();
          fetch_add(groups[part].weight, member.weight);
          fetch_add(groups[part].volume, member.volume);
          raise_to(heaviest[part], heaviness(member.weight, member.number));
        });
      });
  auto summaries = Array<Summary>::uninitialized(lists.vertices());
  GlobalValues<Summary>(comm, coarse, owners.total(), [&](Vertex part) {
    return Summary{~low_half(heaviest[part]),
                   static_cast<float>(groups[part].volume) / kMostSampledArcs};
  }).look_up(comm, parts.part_of, summaries.data());
  parts.is_root = team.tabulate<bool>(
      lists.vertices(), [&](Vertex v) { return summaries[v].root == graph.number_of(v); });

  heaviest = {};
  // The arcs between parts are drawn in slices, so that only the result is ever held whole.
  const u64 slices = std::clamp<u64>(graph.arcs / comm.size() >> 20, 1, 16);
  auto arcs = Array<u64>::uninitialized();
  for (u64 slice = 0; slice < slices; ++slice) {
    const size_t first = even_split(lists.vertices(), slice, slices);
    const size_t count = even_split(lists.vertices(), slice + 1, slices) - first;
    PerThread<Array<Vertex>> found_sources(team), found_targets(team);
    team.for_ranges(count, team.light_grain(count), [&](size_t begin, size_t end, int thread) {
      for (auto vertex = static_cast<Vertex>(first + begin); vertex < first + end; ++vertex) {
        const float share = 0x1p32F * static_cast<float>(graph.arc_share(vertex));
        for (u32 bits = leaving_arcs(vertex); bits != 0; bits &= bits - 1) {
          const int place = std::countr_zero(bits);
          const u32 luck = low_half(mix(pack(graph.number_of(vertex), place)));
          if (static_cast<float>(luck) * summaries[vertex].stride > share) continue;
          found_sources[thread].push_back(parts.part_of[vertex]);
          found_targets[thread].push_back(lists.neighbours(vertex)[place]);
        }
      }
    });
    summaries.discard_before(first + count);
    Array<Vertex> sources, targets;
    drain(team, found_sources, sources);
    drain(team, found_targets, targets);
    labels.look_up(comm, targets, targets.data());
    exchange<u64>(
        comm, sources.size(),
        [&](size_t at, Outbox& out) {
          out.send(coarse.owner(sources[at]), pack(sources[at], part_of_label(targets[at])));
        },
        [&](std::span<const u64> arrived) { team.append(arcs, arrived); });
  }
  Adjacency coarse_lists = lists_from_pairs(team, coarse, arcs);
  parts.coarse = sample_in_place(comm, coarse, coarse_lists, std::move(groups), kMostSampledArcs);
  parts.coarse.own_lists = std::move(coarse_lists);
  return parts;
}

}  // namespace shardscan
