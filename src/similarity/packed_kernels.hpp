#pragma once

#include <bit>
#include <cstring>
#include <span>

#include "base/loops.hpp"

// Loops over packed lists. Each instruction set compiles its own copy into Kernels, since the
// baseline of x86 has no population count.
namespace shardscan {

/// The members of a list that lie in one run of 64 positions.
struct PackedWord {
  u64 mask;
  /// Their positions over 64.
  u32 word;
  /// How many members of the list come before them.
  u32 before;
};

/// By ascending word.
using PackedList = std::span<const PackedWord>;

namespace portable {

[[gnu::always_inline]] inline u32 count_words(std::span<const Vertex> list) {
  const Vertex* const members = list.data();
  u32 words = 1;
#pragma omp simd reduction(+ : words)
  for (size_t at = 1; at < list.size(); ++at)
    words += (members[at] ^ members[at - 1]) / 64 != 0 ? 1 : 0;
  return words;
}

[[gnu::always_inline]] inline void pack_list(std::span<const Vertex> list, PackedWord* out) {
  const Vertex* const members = list.data();
  size_t begin = 0;
  const auto end_at = [&](size_t last) __attribute__((always_inline)) {
    const Vertex low = members[begin];
    // Most runs of a clique have no gap.
    u64 mask = ~u64{0} >> (63 - (last - begin)) << low % 64;
    if (members[last] - low != last - begin) {
      mask = 0;
      for (size_t at = begin; at <= last; ++at) mask |= u64{1} << members[at] % 64;
    }
    *out++ = {mask, low / 64, static_cast<u32>(begin)};
    begin = last + 1;
  };
  for_each_if(
      list.size() - 1, [members](size_t at) { return (members[at] ^ members[at + 1]) >= 64; },
      end_at);
  end_at(list.size() - 1);
}

[[gnu::always_inline]] inline u32 merge_packed(PackedList a, PackedList b) {
  u32 count = 0;
  for (size_t i = 0, j = 0; i < a.size() && j < b.size();) {
    const u32 own = a[i].word, other = b[j].word;
    count += std::popcount(a[i].mask & b[j].mask & -u64{own == other});
    i += own <= other ? 1 : 0;
    j += other <= own ? 1 : 0;
  }
  return count;
}

/// Counts the members that are set in the exact `bitmap`, and finds the place of the member
/// `source`.
[[gnu::always_inline]] inline void probe_packed(PackedList list, const u32* bitmap, Vertex source,
                                                u32& common, u32& place) {
  static_assert(std::endian::native == std::endian::little);
  u32 count = 0;
  size_t earlier = 0;
  for (const PackedWord& own : list) {
    u64 marked = 0;
    std::memcpy(&marked, bitmap + 2 * size_t{own.word}, sizeof(marked));
    count += std::popcount(own.mask & marked);
    earlier += own.word < source / 64 ? 1 : 0;
  }
  common = count;
  place = list[earlier].before + std::popcount(list[earlier].mask & ~(~u64{0} << source % 64));
}

}  // namespace portable
}  // namespace shardscan
