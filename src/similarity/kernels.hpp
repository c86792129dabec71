#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "similarity/arc_kernels.hpp"
#include "similarity/batch_kernels.hpp"
#include "similarity/places.hpp"

namespace shardscan {

/// The early exits of an intersection count. The count is exact if it comes out in [least, enough),
/// and otherwise only on the right side of that range.
struct CountGoal {
  u32 least = 0;
  u32 enough = ~u32{0};
};

inline constexpr size_t kWindowBytes = 256;

/// Of the pairs of bytes at the same places in two runs.
struct ByteMatches {
  u32 equal, both_zero, either_zero;
};

/// The inner loops, compiled for one instruction set.
struct Kernels {
  std::string name;
  /// Counts the members that two lists share, comparing a block of each at a time.
  u32 (*merge)(List a, List b, CountGoal goal);
  /// Sets `wanted` from the sizes. Returns false if it may be off by one somewhere.
  bool (*find_wanted)(Comparisons& batch, size_t count, Estimator estimator);
  /// Sets the shapes, and answers the comparisons of every one but kUntiledShape. Returns how many
  /// needed their lists.
  size_t (*compare_in_tiles)(Comparisons& batch, size_t count);
  /// Sets `passes` from the degrees and the signatures.
  void (*test_signatures)(SignatureTests& batch, size_t count, Estimator estimator,
                          u32 bits_per_member);
  /// The signature must be zero, and its width a power of two.
  void (*sign)(List list, std::span<u64> signature);
  /// Writes a signature at each width w, up to its own, to the words from w to 2w of `folds`.
  void (*fold_signature)(std::span<const u64> signature, u64* folds);
  /// Counts the members of `list` whose bit, at `member & mask`, is set in `bitmap`.
  u32 (*probe)(const u32* bitmap, u32 mask, List list, CountGoal goal);
  /// Sets `common` and `places` for the edges [begin, end), from the exact bitmap of their source.
  void (*find_overlaps)(Vertex source, const u32* bitmap, Overlaps& batch, size_t begin,
                        size_t end);
  /// Writes where each member that `other` shares with the table's list stands in the two, and
  /// counts them. The columns need room for a vector more.
  size_t (*match_members)(const PlaceTable& table, List other, u32* in_other, u32* in_own);
  /// The place of a member of the list.
  size_t (*find_member)(List list, Vertex member);
  // See similarity/packed_lists.hpp. A list must not be empty.
  u32 (*count_words)(List list);
  void (*pack_list)(List list, PackedWord* out);
  /// Counts the members that two packed lists share.
  u32 (*merge_packed)(PackedList a, PackedList b);
  /// The number of bits set in just one.
  u64 (*differing_bits)(const u64* a, const u64* b, size_t words);
  ByteMatches (*match_bytes)(const u64* a, const u64* b, size_t words);
  /// A sparse row times a dense panel: adds factors[i] times the window of kWindowBytes that begins
  /// at table[starts[i]] to `sums`, for each i. Floats round alike on every instruction set.
  void (*add_float_windows)(const float* table, std::span<const u32> starts, const float* factors,
                            float* sums);
  void (*add_double_windows)(const double* table, std::span<const u32> starts,
                             const double* factors, double* sums);

  DegreeOutput (*compare_degrees)(const DegreeInput& input);
  /// Adds the edges in the set's words from `word` on, until the batch has `enough` or the words
  /// have ended. Returns the next word.
  size_t (*list_edges)(const ArcTable& table, const u64* set, size_t word, size_t end,
                       size_t enough, EdgeColumns& edges);
  /// Sets the edges' sources from their arcs, which must ascend.
  void (*find_sources)(const ArcTable& table, EdgeColumns& edges);
  /// Writes the edges whose `keep` is set after the first `kept` of `to`, which may be `from`
  /// itself if that is 0.
  void (*select_edges)(const EdgeColumns& from, const bool* keep, EdgeColumns& to, size_t kept);
  /// Of the arcs in some words of a set, removes those whose `keep`, which is a column, is clear.
  void (*keep_arcs)(std::span<u64> words, const bool* keep);
  /// How many arcs of each of some consecutive lists are in the set.
  void (*count_by_list)(const u64* set, const u64* offsets, size_t lists, u32* counts);

  // See similarity/compression.hpp. The members are whole fours, and each returns the code's end.
  /// It may overwrite up to 12 bytes more.
  u8* (*encode_list)(List list, u8* out);
  const u8* (*decode_list)(const u8* code, size_t members, Vertex* out);
};

/// Those that this CPU runs, fastest first. The last is "scalar", which uses no vectors.
const std::vector<Kernels>& available_kernels();
/// "auto" is the fastest. Fails, as bad usage, on one that this CPU does not run.
const Kernels& select_kernels(std::string_view name);

/// Counts the members of `few` in `many` by doubling steps, for lists of very unequal length.
u32 gallop(List few, List many, CountGoal goal);

}  // namespace shardscan
