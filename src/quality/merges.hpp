#pragma once

#include "base/function_ref.hpp"
#include "comm/partition.hpp"
#include "similarity/measure.hpp"

namespace shardscan {

struct Merge {
  Vertex a, b;
  Level level;
};

/// The ranks' merges by descending level and then ascending `b`, of which this returns one stretch.
/// merge_at(index) may give a level of 0 for none.
Array<Merge> sort_merges(Comm& comm, size_t count, FunctionRef<Merge(size_t)> merge_at);

/// Some vertices that have been merged. It is kept at one of them, and the others have a size of 0.
struct MergedSet {
  /// For the caller.
  u64 value;
  u32 size;
  /// The lowest vertex.
  Vertex first;
};

/// Makes the merges of a forest one after another, through the ranks' stretches in rank order.
/// `sets` is by local index in `owners`. The larger set absorbs the other, or that of `a` if they
/// are equal; merged(index in the stretch, set of a, set of b) gives the new one's value.
///
/// Each rank in turn fetches the sets that its stretch touches, and tells the later ranks where
/// they went. So memory divides by the ranks, though the time does not.
void merge_in_order(Comm& comm, const Partition& owners, Array<MergedSet>& sets,
                    Array<Merge>& merges,
                    FunctionRef<u64(size_t, const MergedSet&, const MergedSet&)> merged);

}  // namespace shardscan
