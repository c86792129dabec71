#pragma once

#include <atomic>

#include "base/array.hpp"
#include "similarity/arc_kernels.hpp"

namespace shardscan {

/// Some of a shard's arcs, as a bit each.
class ArcSet {
 public:
  ArcSet() = default;
  /// Empty. There is a word even for the index one past the last arc.
  explicit ArcSet(u64 arcs) : words_(arcs / kWordArcs + 1) {}

  [[nodiscard]] const u64* data() const { return words_.data(); }
  [[nodiscard]] bool contains(u64 arc) const {
    return (words_[arc / kWordArcs] & bit_of(arc)) != 0;
  }
  [[nodiscard]] u64 word(size_t index) const { return words_[index]; }
  u64& word(size_t index) { return words_[index]; }

  /// Calls visit(arc) for the set's arcs from `begin` to `end`.
  template <class Visit>
  void for_each_in(u64 begin, u64 end, const Visit& visit) const {
    for (u64 from = begin; from < end; from += kWordArcs) {
      const size_t word = from / kWordArcs;
      // An Array may be read a little past its end.
      auto bits = static_cast<u64>((u128{words_[word + 1]} << 64 | words_[word]) >> from % 64);
      bits &= ~u64{0} >> (kWordArcs - std::min<u64>(end - from, kWordArcs));
      for (; bits != 0; bits &= bits - 1) visit(from + std::countr_zero(bits));
    }
  }

  // For the one thread that is working on the arc's word.
  void add(u64 arc) { words_[arc / kWordArcs] |= bit_of(arc); }
  void remove(u64 arc) { words_[arc / kWordArcs] &= ~bit_of(arc); }

  // For any thread.
  void add_shared(u64 arc) { cell_of(arc).fetch_or(bit_of(arc), std::memory_order_relaxed); }
  void remove_shared(u64 arc) { cell_of(arc).fetch_and(~bit_of(arc), std::memory_order_relaxed); }

 private:
  static u64 bit_of(u64 arc) { return u64{1} << arc % kWordArcs; }
  std::atomic_ref<u64> cell_of(u64 arc) { return std::atomic_ref(words_[arc / kWordArcs]); }

  Array<u64> words_;
};

}  // namespace shardscan
