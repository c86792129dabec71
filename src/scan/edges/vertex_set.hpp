#pragma once

#include "base/atomic.hpp"
#include "base/indices.hpp"
#include "base/team.hpp"

namespace shardscan {

/// Some of a rank's vertices, as a bit each, which is small enough to stay in the cache. Threads
/// add to it without locks, and so may lose each other's additions.
class VertexSet {
 public:
  explicit VertexSet(Vertex vertices) : words_(divide_up(vertices, 64)) {}
  /// Exactly those for which holds(vertex).
  template <class Holds>
  VertexSet(const Team& team, Vertex vertices, const Holds& holds)
      : words_(team.tabulate<u64>(divide_up(vertices, 64), [&](size_t word) {
          return bits_where(std::min<size_t>(64, vertices - 64 * word),
                            [&](size_t at) { return holds(Local(64 * word + at)); });
        })) {}

  [[nodiscard]] size_t words() const { return words_.size(); }
  [[nodiscard]] u64 word(size_t index) const { return load(words_[index]); }
  void add(Local vertex) { store(words_[vertex / 64], word(vertex / 64) | u64{1} << vertex % 64); }
  /// No other call of this can lose it.
  void add_surely(Local vertex) {
    const u64 bit = u64{1} << vertex % 64;
    if ((word(vertex / 64) & bit) == 0)
      std::atomic_ref(words_[vertex / 64]).fetch_or(bit, std::memory_order_relaxed);
  }
  /// Adds the vertices `first + at` for which holds(at). The first is a multiple of 64.
  template <class Holds>
  void add_if(Local first, size_t count, const Holds& holds) {
    for (size_t from = 0; from < count; from += 64) {
      words_[(first + from) / 64] |= bits_where(std::min<size_t>(64, count - from),
                                                [&](size_t at) { return holds(from + at); });
    }
  }

 private:
  Array<u64> words_;
};

}  // namespace shardscan
