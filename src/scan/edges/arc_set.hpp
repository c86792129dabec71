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

  /// Calls visit(index of a word, its bits) for the set's arcs from `begin` to a later `end`.
  template <class Visit>
  void for_words_in(u64 begin, u64 end, const Visit& visit) const {
    size_t index = begin / kWordArcs;
    u64 wanted = ~u64{0} << begin % kWordArcs;
    for (; index < (end - 1) / kWordArcs; ++index)
      visit(index, words_[index] & std::exchange(wanted, ~u64{0}));
    visit(index, words_[index] & wanted & ~u64{0} >> -end % kWordArcs);
  }

  // For the one thread that is working on the arc's word.
  void add(u64 arc) { words_[arc / kWordArcs] |= bit_of(arc); }
  void remove(u64 arc) { words_[arc / kWordArcs] &= ~bit_of(arc); }

  // For any thread.
  void add_shared(u64 arc) { add_shared(arc / kWordArcs, bit_of(arc)); }
  void add_shared(size_t index, u64 bits) {
    cell_of(index * kWordArcs).fetch_or(bits, std::memory_order_relaxed);
  }
  void remove_shared(u64 arc) { cell_of(arc).fetch_and(~bit_of(arc), std::memory_order_relaxed); }

 private:
  static u64 bit_of(u64 arc) { return u64{1} << arc % kWordArcs; }
  std::atomic_ref<u64> cell_of(u64 arc) { return std::atomic_ref(words_[arc / kWordArcs]); }

  Array<u64> words_;
};

}  // namespace shardscan
