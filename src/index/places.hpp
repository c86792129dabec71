#pragma once

#include <bit>

#include "base/array.hpp"
#include "base/prefetch.hpp"
#include "similarity/kernels.hpp"

namespace shardscan {

/// Finds where the members of other lists stand in one list.
class Places {
 public:
  struct Match {
    u32 in_other, in_own;
  };

  void set(List list) {
    for (const Vertex member : list_) heads_[member & mask_] = 0;
    list_.clear();
    list_.append(list);
    // Sparse enough that few strangers hit, and small enough to stay in the cache.
    mask_ =
        static_cast<u32>(std::bit_ceil(std::clamp<size_t>(64 * list.size(), 1024, 1 << 16)) - 1);
    heads_.resize(size_t{mask_} + 1);
    chain_.resize(list.size());
    for (u32 place = 0; place < list.size(); ++place) {
      chain_[place] = std::exchange(heads_[list[place] & mask_], 2 * place + 1);
    }
  }

  /// Writes the members that both lists have from `next` on, and returns their end. As in
  /// base/loops.hpp, the look-ups come before any store that depends on them.
  Match* match(List other, Match* next) const {
    constexpr size_t kGroup = 8;
    static_assert(kGroup * sizeof(Vertex) <= kReadSlack);
    const u32 *heads = heads_.data(), *chain = chain_.data();
    const Vertex* list = list_.data();
    const u32 mask = mask_;
    for (size_t from = 0; from < other.size(); from += 64) {
      const Vertex* members = other.data() + from;
      const size_t count = std::min<size_t>(64, other.size() - from);
      for (size_t at = from + 64; at < std::min(from + 128, other.size()); at += 16)
        prefetch(&other[at]);
      u64 hits = 0;
      for (size_t end = divide_up(count, kGroup) * kGroup; end > 0; end -= kGroup) {
#pragma GCC unroll 8
        for (size_t back = 1; back <= kGroup; ++back)
          hits = 2 * hits + heads[members[end - back] & mask] % 2;
      }
      for (hits &= ~u64{0} >> (64 - count); hits != 0; hits &= hits - 1) {
        const int at = std::countr_zero(hits);
        u32 link = heads[members[at] & mask];
        while (link != 0 && list[link / 2] != members[at]) [[unlikely]] link = chain[link / 2];
        if (link != 0) [[likely]]
          *next++ = {static_cast<u32>(from + at), link / 2};
      }
    }
    return next;
  }

 private:
  Array<Vertex> list_;
  /// A link is twice a place plus one, or 0 for none.
  Array<u32> heads_, chain_;
  u32 mask_ = 0;
};

}  // namespace shardscan
