#pragma once

#include <bit>

#include "base/prefetch.hpp"
#include "base/types.hpp"

// Loops over sets of arcs, kept as a bit an arc. They run across the ends of lists, because on a
// sparse graph a loop for each list spends most of its time on the branch that ends it. Each
// instruction set compiles its own copy into Kernels.
namespace shardscan {

inline constexpr size_t kWordArcs = 64;

struct Arc {
  Vertex source, target;
  u64 index;
};

/// Tells the sources of a word's arcs.
struct WordSources {
  /// A bit for each arc but the first that begins a list. Bit 0 is set if lists in between are
  /// empty, so that counting the bits does not count the vertices.
  u64 starts;
  Vertex first;
} __attribute__((packed));

/// Lists in compressed sparse rows.
struct ArcTable {
  const u64* offsets;
  const Vertex* targets;
  const WordSources* sources;
};

/// Across ranks, degree classes this close count as tied.
inline constexpr u8 kTiedAcrossRanks = 7;

/// What the degree filter reads of a word's arcs. Two ends pass if their degree classes are within
/// `reach`.
struct DegreeInput {
  /// Positions. The one before the first must be readable.
  const Vertex* sources;
  const Vertex* targets;
  const u8 *source_classes, *target_classes;
  u8 reach;
  /// The positions on this rank.
  Vertex first, count;
  bool may_be_cut;
  /// Half of all positions.
  Vertex half;
  /// An arc is distant if its ends are further apart.
  Vertex window;
};

/// A bit for each of those arcs.
struct DegreeOutput {
  u64 passes, is_cut, is_distant;
  /// Whether the source has the higher class. Ties go to the lower end, but across ranks to the end
  /// from which the other is less than half way round all positions. So they are shared evenly, and
  /// take a vertex to only half of the ranks.
  u64 leads;
  u64 begins_list;
};

namespace portable {

[[gnu::always_inline]] inline Arc* list_arcs(const ArcTable& table, const u64* set, size_t& word,
                                             size_t end_word, Vertex base, Arc* next,
                                             const Arc* enough) {
  constexpr size_t kLead = 8;
  const Vertex* targets = table.targets;
  size_t at = word;
  for (; at < end_word && next < enough; ++at) {
    if (at + kLead < end_word && set[at + kLead] != 0) {
      for (size_t arc = 0; arc < kWordArcs; arc += kCacheLine / sizeof(Vertex))
        prefetch(targets + (at + kLead) * kWordArcs + arc);
    }
    if (set[at] == 0) continue;
    const u64 starts = table.sources[at].starts;
    const Vertex first = table.sources[at].first;
    Arc* const begin = next;
    for (u64 bits = set[at]; bits != 0; bits &= bits - 1) {
      const u64 index = at * kWordArcs + std::countr_zero(bits);
      *next++ = {first + std::popcount(starts & (bits ^ (bits - 1))), targets[index] - base, index};
    }
    if ((starts & 1) == 0) [[likely]]
      continue;
    Vertex source = first;
    for (Arc* arc = begin; arc < next; ++arc) {
      while (table.offsets[source + 1] <= arc->index) ++source;
      arc->source = source;
    }
  }
  word = at;
  return next;
}

[[gnu::always_inline]] inline void count_by_list(const u64* set, const u64* offsets, size_t lists,
                                                 u32* counts) {
  size_t word = offsets[0] / kWordArcs;
  u64 in_whole_words = 0;
  const auto count_before = [&](u64 arc) __attribute__((always_inline)) {
    for (; word < arc / kWordArcs; ++word) in_whole_words += std::popcount(set[word]);
    return in_whole_words + std::popcount(set[word] & ((u64{1} << arc % kWordArcs) - 1));
  };
  u64 before = count_before(offsets[0]);
  for (size_t list = 0; list < lists; ++list) {
    const u64 through = count_before(offsets[list + 1]);
    counts[list] = static_cast<u32>(through - before);
    before = through;
  }
}

}  // namespace portable
}  // namespace shardscan
