#include "scan/tactics.hpp"

#include <array>

namespace shardscan {
namespace {

enum Tally : u8 {
  kSampled,
  kSimilar,
  kNearTwins,
  kSaved,
  kSavedPerMember,
  kArcs,
  kVertices,
  kTallies
};
using Tallies = std::array<u64, kTallies>;

// Costs, in the time that it takes to probe one member of a list.
constexpr u64 kFetchingList = 16;
constexpr u64 kSigningEdge = 11;
/// kSavedPerMember is in these parts of a cost.
constexpr u64 kFraction = 1024;

void tally_edge(const Workspace& work, Vertex vertex, u64 arc, Tallies& tallies) {
  const List own = work.lists.neighbours(vertex),
             other = work.lists.neighbours(work.neighbour(arc));
  const u64 shorter = std::min(own.size(), other.size()),
            longer = own.size() + other.size() - shorter;
  const u64 needed =
      work.threshold.needed({own.size() + 1, other.size() + 1, work.relative_weight(arc)});
  ++tallies[kSampled];
  if (needed > shorter + 1) return;
  const u64 common = 2 + work.kernels.merge(own, other, {});
  if (common >= needed) {
    ++tallies[kSimilar];
    if (shorter >= 16 && 4 * common >= 3 * longer) ++tallies[kNearTwins];
  } else if (4 * common < 3 * needed) {
    // Far enough short of its goal for a signature to prove it.
    const u64 saved = (longer > 16 ? kFetchingList : 0) + (shorter + longer) / 2 - needed / 2;
    tallies[kSaved] += saved;
    tallies[kSavedPerMember] += kFraction * saved / shorter;
  }
}

}  // namespace

Tactics choose_tactics(Comm& comm, const Workspace& work) {
  const Adjacency& lists = work.lists;
  Tallies tallies{};
  tallies[kArcs] = lists.arcs();
  tallies[kVertices] = lists.vertices();
  constexpr u64 kDraws = 256;
  comm.team().for_ranges(std::min(kDraws, lists.arcs()), 16, [&](size_t begin, size_t end, int) {
    Tallies part{};
    for (size_t draw = begin; draw < end; ++draw) {
      const u64 arc = scale_to(mix(draw + 1), lists.arcs());
      if (!work.owners.owns(lists.targets[arc])) continue;
      tally_edge(work, static_cast<Vertex>(lower_bound_index<u64>(lists.offsets, arc + 1) - 1), arc,
                 part);
    }
    for (size_t tally = 0; tally < kTallies; ++tally) fetch_add(tallies[tally], part[tally]);
  });
  comm.sum_each(tallies);

  const double degree =
      static_cast<double>(tallies[kArcs]) / static_cast<double>(tallies[kVertices] + 1);
  if (tallies[kSampled] == 0) return {degree >= 16, false};
  const auto per_edge = [&](Tally tally) {
    return static_cast<double>(tallies[tally]) / static_cast<double>(tallies[kSampled]);
  };
  // Where similar edges abound, a vertex is settled after a few and the rest are never looked at.
  const double looked_at = 2.0 * work.quorum / (per_edge(kSimilar) + 1e-9);
  const double saved =
      std::min(per_edge(kSaved), looked_at * per_edge(kSavedPerMember) / kFraction);
  return {saved > kSigningEdge, per_edge(kNearTwins) > 0.25};
}

}  // namespace shardscan
