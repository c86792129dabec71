#pragma once

#include "base/loops.hpp"
#include "scan/state/scan_state.hpp"

// Every step of the map and reduce stages is a pass over a set of arcs, in flat batches. Choosing
// the arcs that matter then needs no branch, and the cache misses of one overlap those of the next.
namespace shardscan {

using Batch = std::span<Arc>;

/// Moves the arcs for which wanted(arc) holds to the front, and returns those.
template <class Wanted>
Batch keep_if(Batch arcs, const Wanted& wanted) {
  Arc* next = arcs.data();
  for_each_if(
      arcs.size(), [&](size_t at) { return wanted(arcs[at]); },
      [&](size_t at) { *next++ = arcs[at]; });
  return {arcs.data(), next};
}

/// Calls use(batch) for the wanted arcs among the words [word, end) of the set, in ascending order,
/// with `base` taken off their targets. `wanted` is asked a few hundred arcs ahead of their use.
template <class Wanted, class Use>
void for_batches_in(const ScanState& state, const ArcSet& set, size_t word, size_t end, Vertex base,
                    const Wanted& wanted, const Use& use) {
  constexpr size_t kLeast = 256;
  const ArcTable table{state.lists.offsets.data(), state.lists.targets.data(),
                       state.sources.data()};
  std::array<Arc, 2 * kLeast + kWordArcs> arcs;
  while (word < end) {
    Arc* next = arcs.data();
    while (word < end && next < &arcs[kLeast]) {
      Arc* listed =
          state.kernels.list_arcs(table, set.data(), word, end, base, next, next + kLeast);
      next += keep_if({next, listed}, wanted).size();
    }
    if (next != arcs.data()) use(Batch(arcs.data(), next));
  }
}

/// Calls body(first word, end word, thread) on all threads. They take whole words, not whole lists,
/// so they share a vertex of very high degree.
template <class Body>
void for_word_runs(const Comm& comm, std::string_view step, const ScanState& state,
                   const Body& body) {
  // Long runs keep threads off each other's cache lines; many runs even out their finishing times.
  const size_t grain = std::clamp<size_t>(state.words() / (64 * comm.team().size()), 8, 512);
  comm.reporter().begin(step, state.words());
  comm.team().for_ranges(state.words(), grain, [&](size_t begin, size_t end, int thread) {
    body(begin, end, thread);
    comm.reporter().advance(end - begin);
  });
}

/// A pass over a set of inner arcs, with targets as local indices: use(batch, thread).
template <class Wanted, class Use>
void for_batches(const Comm& comm, std::string_view step, const ScanState& state, const ArcSet& set,
                 const Wanted& wanted, const Use& use) {
  for_word_runs(comm, step, state, [&](size_t begin, size_t end, int thread) {
    for_batches_in(state, set, begin, end, state.owners.first(), wanted,
                   [&](Batch batch) { use(batch, thread); });
  });
}

/// Calls use(vertex, how many of its arcs are in the set) on all threads.
template <class Use>
void for_counts_by_list(const Team& team, const ScanState& state, const ArcSet& set,
                        const Use& use) {
  constexpr size_t kMost = 2048;
  const Adjacency& lists = state.lists;
  team.for_ranges(lists.vertices(), team.grain(lists.vertices(), 256, kMost),
                  [&](size_t begin, size_t end, int) {
                    std::array<u32, kMost> counts;
                    state.kernels.count_by_list(set.data(), &lists.offsets[begin], end - begin,
                                                counts.data());
                    for (size_t at = begin; at < end; ++at)
                      use(static_cast<Vertex>(at), counts[at - begin]);
                  });
}

/// Calls use(arc) for the wanted arcs of an item of a set of cut arcs, whose targets are positions.
template <class Wanted, class Use>
void for_cut_arcs_of_item(const ScanState& state, const ArcSet& set, size_t item,
                          const Wanted& wanted, const Use& use) {
  const size_t word = item * ScanState::kItemWords;
  for_batches_in(state, set, word, std::min(state.words(), word + ScanState::kItemWords), 0, wanted,
                 [&](Batch batch) { std::for_each(batch.begin(), batch.end(), use); });
}

/// Calls use(arc) for each arc, after far(target) and then near(target) have had time to prefetch
/// for it. `near` may read what `far` fetches. A prefetch that misses the TLB holds up what follows
/// it, so they come in groups, whose page walks overlap.
template <class Far, class Near, class Use>
void for_prefetched(std::span<const Arc> arcs, const Far& far, const Near& near, const Use& use) {
  constexpr size_t kGroup = 32;
  const auto group = [&](size_t from) {
    from = std::min(from, arcs.size());
    return arcs.subspan(from, std::min(kGroup, arcs.size() - from));
  };
  for (const Arc& arc : group(0)) far(arc.target);
  for (const Arc& arc : group(kGroup)) far(arc.target);
  for (const Arc& arc : group(0)) near(arc.target);
  for (size_t from = 0; from < arcs.size(); from += kGroup) {
    for (const Arc& arc : group(from + 2 * kGroup)) far(arc.target);
    for (const Arc& arc : group(from + kGroup)) near(arc.target);
    for (const Arc& arc : group(from)) use(arc);
  }
}

/// Prefetches the first four cache lines of the values, without a branch on their number.
template <class T>
void prefetch_front(std::span<const T> values) {
  for (size_t line = 0; line < 4; ++line)
    prefetch(values.data() + std::min(line * kCacheLine / sizeof(T), values.size() - 1));
}

}  // namespace shardscan
