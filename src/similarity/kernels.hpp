#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "similarity/arc_kernels.hpp"

namespace shardscan {

/// Ascending vertices. Kernels may read kReadSlack bytes past the end, as an Array allows.
using List = std::span<const Vertex>;

/// When a count may stop early. It is exact if it comes out in [least, enough), and otherwise only
/// on the right side of that range.
struct CountGoal {
  u32 least = 0;
  u32 enough = ~u32{0};
};

/// Signatures come in multiples of this many 64-bit words.
inline constexpr size_t kSignatureStep = 4;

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
  /// Whether more than `spare` bits are set in `own` and clear in `other`, which is as wide: a
  /// power of two, and at least kSignatureStep.
  bool (*misses_more)(std::span<const u64> own, const u64* other, u32 spare);
  /// Counts the members of `list` whose bit, at `member & mask`, is set in `marks`.
  u32 (*probe)(const u32* marks, u32 mask, List list, CountGoal goal);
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
  /// Writes the arcs of the set's words from `word` on, with `base` taken off their targets, until
  /// `next` has reached `enough` or the words have ended. Moves `word` on, and returns the new end.
  Arc* (*list_arcs)(const ArcTable& table, const u64* set, size_t& word, size_t end_word,
                    Vertex base, Arc* next, const Arc* enough);
  /// How many arcs of each of some consecutive lists are in the set.
  void (*count_by_list)(const u64* set, const u64* offsets, size_t lists, u32* counts);

  // See similarity/compression.hpp.
  /// Writes the members in whole fours.
  void (*decode_list)(const u8* code, size_t members, Vertex* out);
  /// Returns the end of what it wrote.
  u8* (*encode_bitmap)(std::span<const u64> words, u8* out);
  void (*decode_bitmap)(const u8* code, std::span<u64> words);
};

/// Those that this CPU runs, fastest first. The last is "scalar", which uses no vectors.
const std::vector<Kernels>& available_kernels();
/// "auto" is the fastest. Fails, as bad usage, on one that this CPU does not run.
const Kernels& select_kernels(std::string_view name);

/// Counts the members of `few` in `many` by doubling steps, for lists of very unequal length.
u32 gallop(List few, List many, CountGoal goal);

}  // namespace shardscan
