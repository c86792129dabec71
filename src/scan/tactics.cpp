#include "scan/tactics.hpp"

#include <array>

#include "similarity/signature.hpp"

namespace shardscan {
namespace {

enum Tally : u8 {
  kSampled,
  kSimilar,
  kNearTwins,
  /// Costs: of testing signatures, and of the intersections that the tests would spare.
  kTesting,
  kSpared,
  /// The latter over the shorter list's length, in parts of kFraction.
  kSparedPerMember,
  kTallies
};
using Tallies = std::array<u64, kTallies>;

// Costs, in the time that it takes to probe one member of a list.
constexpr u64 kSigningEdge = 10, kFetchingSignature = 30, kFetchingList = 90;
constexpr u64 kFraction = 1024;
/// On shorter lists, an intersection that stops early costs no more than sharing does.
constexpr u32 kLeastTwinDegree = 128;

/// How many members of the shorter list its signature is expected to show the longer one to lack.
double expected_misses(double lacking, double longer, double bits) {
  return bits * -std::expm1(-lacking / bits) * std::exp(-longer / bits);
}

void tally_edge(const Workspace& work, const SignatureWidth& width, Vertex vertex, Vertex other,
                Tallies& tallies) {
  const List own = work.lists.neighbours(vertex), theirs = work.lists.neighbours(other);
  const auto [shorter, longer] = std::minmax({work.lists.degree(vertex), work.lists.degree(other)});
  const Demand wanted = work.demand(work.subject(vertex), other, work.lists.degree(other));
  ++tallies[kSampled];
  if (wanted == kDissimilar || longer < work.quorum) return;
  const u32 common = work.kernels.merge(own, theirs, {});
  const size_t words = width.words(shorter);
  tallies[kTesting] += kFetchingSignature + words;
  if (common >= wanted) {
    ++tallies[kSimilar];
    if (shorter >= kLeastTwinDegree && 4 * u64{common} >= 3 * u64{longer}) ++tallies[kNearTwins];
  } else if (expected_misses(shorter - common, longer, 64.0 * static_cast<double>(words)) >
             shorter - wanted) {
    const u64 spared = kFetchingList + shorter - wanted;
    tallies[kSpared] += spared;
    tallies[kSparedPerMember] += kFraction * spared / shorter;
  }
}

Tactics predict(Comm& comm, const Workspace& work) {
  const Adjacency& lists = work.lists;
  const SignatureWidth width(work.threshold);
  Tallies tallies{};
  constexpr u64 kDraws = 256;
  comm.team().for_ranges(std::min(kDraws, lists.arcs()), 16, [&](size_t begin, size_t end, int) {
    Tallies part{};
    for (size_t draw = begin; draw < end; ++draw) {
      const u64 arc = scale_to(mix(draw + 1), lists.arcs());
      if (!work.owners.owns(lists.targets[arc])) continue;
      const auto vertex = static_cast<Vertex>(lower_bound_index<u64>(lists.offsets, arc + 1) - 1);
      tally_edge(work, width, vertex, lists.targets[arc] - work.owners.first(), part);
    }
    for (size_t tally = 0; tally < kTallies; ++tally) fetch_add(tallies[tally], part[tally]);
  });
  comm.sum_each(tallies);
  // With nearly every edge cut, signatures spare lists from being sent.
  if (tallies[kSampled] == 0) return {true, false};

  const auto per_edge = [&](Tally tally) {
    return static_cast<double>(tallies[tally]) / static_cast<double>(tallies[kSampled]);
  };
  // Where similar edges abound, a vertex is settled after a few and the rest are never looked at.
  const double looked_at = 2.0 * work.quorum / (per_edge(kSimilar) + 1e-9);
  const double spared =
      std::min(per_edge(kSpared), looked_at * per_edge(kSparedPerMember) / kFraction);
  return {spared > per_edge(kTesting) + kSigningEdge, per_edge(kNearTwins) > 0.25};
}

}  // namespace

Tactics choose_tactics(Comm& comm, const Workspace& work, const Tuning& tuning) {
  if (work.threshold.measure() == Measure::weighted_cosine) return {};  // Both bound counts.
  const Tactics predicted = predict(comm, work);
  return {tuning.signatures.value_or(predicted.signatures),
          tuning.sharing.value_or(predicted.sharing)};
}

}  // namespace shardscan
