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
  const auto is_ruled_out = [&](const Arc& arc) {
    const List list = lists.neighbours(arc.source);
    const std::int64_t needed = threshold.needed_at_least(
        {list.size() + 1, degrees.least_degree(degrees.bytes().at(arc.index)) + u64{1}});
    return locality_rules_out(list, arc.index - lists.offsets[arc.source], state.window,
                              degrees.most_degree(outside.at(arc.index)), needed);
  };
  const auto close = [&](Batch batch) {
    for (const Arc& arc : batch) {
      prefetch(&outside.at(arc.index));
      prefetch(&degrees.bytes().at(arc.index));
    }
    // The other end of a cut edge is not told, and only stays in doubt for longer.
    for (const Arc& arc : keep_if(batch, is_ruled_out)) {
      const bool is_inner = state.owners.owns(arc.target);
      (is_inner ? state.inner : state.cut).open.remove(arc.index);
      state.status.count(arc.source, false);
      if (is_inner) state.status.count(arc.target - state.owners.first(), false);
    }
  };
  ArcSet candidates(lists.arcs());
  for_word_runs(comm, "filtering by locality", state, [&](size_t begin, size_t end, int) {
    for (size_t word = begin; word < end; ++word) {
      candidates.word(word) =
          state.distant.word(word) & (state.inner.open.word(word) | state.cut.open.word(word));
    }
    for_batches_in(
        state, candidates, begin, end, 0, [](const Arc&) { return true; }, close);
  });
}

}  // namespace shardscan
