#pragma once

#include <optional>

#include "base/combine.hpp"
#include "comm/renumbering.hpp"

namespace shardscan {

/// The distinct keys of some items, ascending, in time and memory proportional to the items and not
/// to the range of the keys. It uses a bitmap if the items are many, and otherwise sorts.
class DistinctKeys {
 public:
  /// Every key is below `total`, or is kNoVertex and is passed over.
  template <class KeyAt>
  DistinctKeys(const Team& team, u64 total, size_t count, const KeyAt& key_at) {
    if (count > total / 256) {
      bitmap_.emplace(team, VertexSet::of_items(team, total, count, key_at));
      keys_ = Array<Vertex>::uninitialized(bitmap_->count());
      team.for_ranges(size(), team.light_grain(size()), [&](size_t begin, size_t end, int) {
        bitmap_->for_values_numbered(begin, end,
                                     [next = &keys_[begin]](u64 key) mutable { *next++ = key; });
      });
    } else {
      const Array<u64> pairs = combine_by_key(
          team, count, key_at, [](size_t) { return 0; }, [](u32, u32) { return 0; });
      keys_ = team.tabulate<Vertex>(pairs.size(), [&](size_t at) { return high_half(pairs[at]); });
    }
  }

  [[nodiscard]] size_t size() const { return keys_.size(); }
  Vertex operator[](size_t index) const { return keys_[index]; }
  /// Of one of the keys.
  [[nodiscard]] size_t index_of(Vertex key) const {
    return bitmap_ ? (*bitmap_)(key) : lower_bound_index<Vertex>(keys_, key);
  }
  /// Replaces each by its index_of, with the cache misses overlapped.
  void to_indices(std::span<Vertex> keys) const {
    if (bitmap_) return bitmap_->renumber(keys);
    for (Vertex& key : keys) key = index_of(key);
  }

 private:
  Array<Vertex> keys_;
  std::optional<Renumbering> bitmap_;
};

}  // namespace shardscan
