#pragma once

#include <span>

#include "base/types.hpp"

// The sums of hashes that check a stored file. Both may be taken in pieces and added up, so they do
// not depend on ranks or threads.
namespace shardscan {

/// The checksum of the stored formats, over `count` words of 1, 4 or 8 bytes, of which the first
/// is the dataset's word number `first`.
u64 checksum_of_words(const void* words, size_t word_bytes, u64 first, u64 count);

struct ArcBalance {
  /// An arc's reverse takes off what it adds, so the sum over an undirected graph is 0.
  u32 sum = 0;
  u32 highest_target = 0;
  bool has_loop = false;
};
/// Of the lists that `offsets` delimit in `targets`, which belong to the vertices from `first` on.
/// It may read kReadSlack bytes past their end.
ArcBalance balance_arcs(std::span<const u64> offsets, const u32* targets, u32 first);

}  // namespace shardscan
