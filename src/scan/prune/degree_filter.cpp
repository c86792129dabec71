#include "scan/prune/degree_filter.hpp"

#include "scan/edges/degree_comparison.hpp"

namespace shardscan {
namespace {

/// Sets each own vertex's count to the number of its arcs in the set.
void count_arcs(const Team& team, const ShardEdges& edges, const ArcSet& set, EdgeTally& tally) {
  constexpr size_t kMost = 2048;
  const Adjacency& lists = edges.lists;
  team.for_ranges(lists.vertices(), team.grain(lists.vertices(), 256, kMost),
                  [&](size_t begin, size_t end, int) {
                    std::array<u32, kMost> counts;
                    edges.kernels.count_by_list(set.data(), &lists.offsets[begin], end - begin,
                                                counts.data());
                    tally.set(Local(begin), {counts.data(), end - begin});
                  });
}

}  // namespace

EdgeSet filter_by_degree(const Comm& comm, const ShardEdges& edges, FilterScope tested,
                         Survivors& survivors, Effort& effort) {
  const u64 arcs = edges.lists.arcs();
  EdgeSet to_test(arcs);
  // Both arcs of an inner edge come out alike, so each end counts it in its own list. That is much
  // quicker than adding to the far end's count, as a cut edge must.
  ArcSet counted(arcs);
  compare_degrees_of_all(comm, edges, [&](const ComparedArcs& compared) {
    u64 cut_arcs = 0;
    for (size_t at = 0; at < compared.words.size(); ++at) {
      const auto [passes, is_cut, is_short, keeps_edge] = compared.words[at];
      const size_t word = compared.first_word + at;
      const u64 is_tested = tested == FilterScope::none  ? 0
                            : tested == FilterScope::cut ? ~is_short & is_cut
                                                         : ~is_short;
      const u64 survives = passes & ~is_tested;
      counted.word(word) = survives & (keeps_edge | ~is_cut);
      survivors.edges.inner.word(word) = survives & keeps_edge & ~is_cut;
      if (tested == FilterScope::all)
        to_test.inner.word(word) = passes & is_tested & keeps_edge & ~is_cut;
      if (edges.halo.ghosts() == 0) continue;
      cut_arcs += count_ones(is_cut);
      survivors.edges.cut.word(word) = survives & keeps_edge & is_cut;
      if (tested != FilterScope::none)
        to_test.cut.word(word) = passes & is_tested & keeps_edge & is_cut;
    }
    if (cut_arcs == 0) return;
    fetch_add(effort.cut_arcs, cut_arcs);
    const auto for_ghosts = [&](const auto& visit) {
      for_set_bits(survivors.edges.cut.data() + compared.first_word, 0,
                   compared.words.size() * kWordArcs,
                   [&](u64 arc) { visit(Local(compared.targets[arc])); });
    };
    for_ghosts([&](Local ghost) { survivors.counts.fetch(ghost); });
    for_ghosts([&](Local ghost) { survivors.counts.add(ghost); });
  });
  count_arcs(comm.team(), edges, counted, survivors.counts);
  return to_test;
}

}  // namespace shardscan
