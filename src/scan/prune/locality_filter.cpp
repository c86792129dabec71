#include "scan/prune/locality_filter.hpp"

#include "scan/state/arc_batches.hpp"

namespace shardscan {

void filter_by_locality(Comm& comm, ScanState& state, const DegreeClasses& degrees) {
  const Adjacency& lists = state.lists;
  Array<u8> own(lists.vertices());
  for_counts_by_list(comm.team(), state, state.distant,
                     [&](Vertex vertex, u32 count) { own[vertex] = degrees.class_of(count); });
  const NeighbourValues<u8> outside(comm, state.owners, lists,
                                    [&](Vertex vertex) { return own[vertex]; });

  const Threshold threshold = state.threshold;
  const auto close = [&, window = state.window](Batch batch, ArcSet& open, bool is_inner) {
    const Vertex first = is_inner ? state.owners.first() : 0;
    for (const Arc& arc : batch) {
      prefetch(&outside.at(arc.index, arc.target));
      prefetch(&degrees.bytes().at(arc.index, arc.target));
    }
    const Batch ruled_out = keep_if(batch, [&](const Arc& arc) {
      const List list = lists.neighbours(arc.source);
      const u32 degree = degrees.least_degree(degrees.bytes().at(arc.index, arc.target));
      return locality_rules_out(list, arc.index - lists.offsets[arc.source], window,
                                degrees.most_degree(outside.at(arc.index, arc.target)),
                                threshold.needed_at_least({list.size() + 1, degree + u64{1}}));
    });
    for (const Arc& arc : ruled_out) {
      open.remove(arc.index);
      state.status.rule_out_edge(arc.source);
      // The other end of a cut edge is not told, and only stays in doubt for longer.
      if (is_inner) state.status.rule_out_edge(arc.target - first);
    }
  };
  ArcSet candidates(lists.arcs());
  for_word_runs(comm, "filtering by locality", state, [&](size_t begin, size_t end, int) {
    for (ArcSet* open : {&state.inner.open, &state.cut.open}) {
      if (open == &state.cut.open && !state.any_cut) break;
      for (size_t word = begin; word < end; ++word)
        candidates.word(word) = state.distant.word(word) & open->word(word);
      for_batches_in(
          state, candidates, begin, end, 0, [](const Arc&) { return true; },
          [&](Batch batch) { close(batch, *open, open == &state.inner.open); });
    }
  });
}

}  // namespace shardscan
