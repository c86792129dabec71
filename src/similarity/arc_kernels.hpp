#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <span>
#include <utility>

#include "base/prefetch.hpp"

// Loops over sets of arcs, kept as a bit an arc. They run across the ends of lists, because on a
// sparse graph a loop for each list spends most of its time on the branch that ends it. Each
// instruction set compiles its own copy into Kernels.
namespace shardscan {

inline constexpr size_t kWordArcs = 64;

inline constexpr size_t kMostInBatch = 1024;

/// A value for each edge of a batch. Kernels read and write whole vectors, and so a little beyond.
template <class T>
using BatchColumn = std::array<T, kMostInBatch + 64>;

/// A batch of edges, as a structure of arrays, so that kernels vectorise.
struct EdgeColumns {
  size_t size = 0;
  BatchColumn<u32> sources{}, targets{};
  /// Relative to a first arc that is kept outside, as in ArcTable::first_arc.
  BatchColumn<u32> arcs{};
};

/// Gives the source vertex of each of a word's 64 arcs: `first`, plus a population count of
/// `starts`.
struct WordSources {
  /// A bit for each arc but the first that begins a list.
  u64 starts;
  Vertex first;
  /// Whether empty lists lie between, so that counting those bits does not count the vertices.
  bool skips_lists;
} __attribute__((packed));

/// One rank's lists, in compressed sparse rows.
struct ArcTable {
  const u64* offsets;
  const Vertex* targets;
  const WordSources* sources;
  /// What is subtracted from the targets, and from the arcs, of the edges that are listed.
  Vertex first_target;
  u64 first_arc;
};

/// What the degree filter reads of a word's arcs.
struct DegreeInput {
  /// Positions.
  const Vertex* sources;
  const Vertex* targets;
  const u8 *source_classes, *target_classes;
  /// Two ends pass if their degree classes are this close.
  u8 reach;
  /// The highest class of a short list.
  u8 short_class;
  /// The positions on this rank.
  Vertex first, count;
  bool may_be_cut;
  /// Half of all positions.
  Vertex half;

  void go_to_next_word() {
    sources += kWordArcs;
    targets += kWordArcs;
    source_classes += kWordArcs;
    target_classes += kWordArcs;
  }
};

/// A bit for each of those arcs.
struct DegreeOutput {
  u64 passes, is_cut;
  /// Whether either list is short.
  u64 is_short;
  /// Whether the edge is kept at this arc, and not at its reverse: at the end of the higher class.
  /// A tie within a rank goes to the lower position. A tie across ranks goes to the end from which
  /// the other is less than half way round all positions, so that ties are shared evenly among the
  /// ranks.
  u64 keeps_edge;
};

namespace portable {

/// Adds the arcs in `bits`, of one word, after the first `size` edges. Returns the new size.
[[gnu::always_inline]] inline size_t list_word(const ArcTable& table, size_t word, u64 bits,
                                               EdgeColumns& edges, size_t size) {
  const u64 starts = table.sources[word].starts;
  const Vertex first = table.sources[word].first;
  const size_t old_size = size;
  for (; bits != 0; bits &= bits - 1, ++size) {
    const u64 arc = word * kWordArcs + std::countr_zero(bits);
    edges.sources[size] = first + std::popcount(starts & (bits ^ (bits - 1)));
    edges.targets[size] = table.targets[arc] - table.first_target;
    edges.arcs[size] = static_cast<u32>(arc - table.first_arc);
  }
  if (!table.sources[word].skips_lists) [[likely]]
    return size;
  Vertex source = first;
  for (size_t at = old_size; at < size; ++at) {
    while (table.offsets[source + 1] <= table.first_arc + edges.arcs[at]) ++source;
    edges.sources[at] = source;
  }
  return size;
}

/// Kernels::list_edges, where list_word(word, bits, size) does the work.
template <class ListWord>
[[gnu::always_inline]] inline size_t list_edges(const ArcTable& table, const u64* set, size_t word,
                                                size_t end, size_t enough, EdgeColumns& edges,
                                                const ListWord& list_word) {
  // The words that are not empty are found first, which takes no branch.
  BatchColumn<size_t> filled;
  size_t count = 0;
  const size_t first = word;
  for (size_t size = edges.size; word < end && size < enough; ++word) {
    prefetch_ahead(set + word);
    filled[count] = word;
    count += set[word] != 0 ? 1 : 0;
    size += std::popcount(set[word]);
  }
  // The next call's first words are fetched by this one.
  constexpr size_t kDistance = 48;
  size_t known = count;
  for (size_t later = word; later < end && known < count + kDistance; ++later) {
    filled[known] = later;
    known += set[later] != 0 ? 1 : 0;
  }
  // Only the cache lines with an arc.
  const auto fetch = [&](size_t at) __attribute__((always_inline)) {
#pragma GCC unroll 4
    for (size_t from = 0; from < kWordArcs; from += 16)
      prefetch(table.targets + ((at * kWordArcs + from) & -u64{(set[at] >> from & 0xFFFF) != 0}));
    prefetch(&table.sources[at]);
  };
  if (first * kWordArcs == table.first_arc) {
    for (size_t turn = 0; turn < std::min(kDistance, known); ++turn) fetch(filled[turn]);
  }
  size_t size = edges.size;
  for (size_t turn = 0; turn < count; ++turn) {
    if (turn + kDistance < known) fetch(filled[turn + kDistance]);
    size = list_word(filled[turn], set[filled[turn]], size);
  }
  edges.size = size;
  return word;
}

[[gnu::always_inline]] inline void find_sources(const ArcTable& table, EdgeColumns& edges) {
  const WordSources* const words = table.sources + table.first_arc / kWordArcs;
  for (size_t at = 0, size = edges.size; at < size; ++at) {
    const u32 arc = edges.arcs[at];
    const WordSources word = words[arc / kWordArcs];
    Vertex source = word.first + std::popcount(word.starts << (kWordArcs - 1 - arc % kWordArcs));
    if (word.skips_lists) [[unlikely]] {
      while (table.offsets[source + 1] <= table.first_arc + arc) ++source;
    }
    edges.sources[at] = source;
  }
}

[[gnu::always_inline]] inline void keep_arcs(std::span<u64> words, const bool* keep) {
  for (u64& word : words) {
    u64 kept = 0;
    for (u64 bits = word; bits != 0; bits &= bits - 1) kept |= bits & -bits & -u64{*keep++};
    word = kept;
  }
}

[[gnu::always_inline]] inline void count_by_list(const u64* set, const u64* offsets, size_t lists,
                                                 u32* counts) {
  // Running counts by word turn a list's count into two look-ups, with no loop over its words.
  constexpr size_t kWords = 256;
  std::array<u32, kWords + 1> before;
  u32 earlier = std::popcount(set[offsets[0] / kWordArcs] & ~(~u64{0} << offsets[0] % kWordArcs));
  before[kWords] = 0;
  for (size_t list = 0, first = offsets[0] / kWordArcs; list < lists; first += kWords) {
    const size_t words = std::min(kWords, offsets[lists] / kWordArcs + 1 - first);
    before[0] = before[kWords];
    for (size_t at = 0; at < words; ++at)
      before[at + 1] = before[at] + std::popcount(set[first + at]);
    for (; list < lists && offsets[list + 1] / kWordArcs < first + kWords; ++list) {
      prefetch_ahead(offsets + list);
      const u64 end = offsets[list + 1];
      const u32 through = before[end / kWordArcs - first] +
                          std::popcount(set[end / kWordArcs] & ~(~u64{0} << end % kWordArcs));
      counts[list] = through - std::exchange(earlier, through);
    }
  }
}

}  // namespace portable
}  // namespace shardscan
