#pragma once

#include "base/atomic.hpp"
#include "base/prefetch.hpp"
#include "base/team.hpp"

namespace shardscan {

/// A set of vertex numbers, as a bitmap. Threads may add to it and read it concurrently.
class VertexSet {
 public:
  VertexSet() = default;
  /// Empty, with room for the numbers below `vertices`.
  explicit VertexSet(u64 vertices) : words_(divide_up(vertices, 64)) {}
  /// Those for which holds(number).
  template <class Holds>
  VertexSet(const Team& team, u64 vertices, const Holds& holds)
      : words_(team.tabulate<u64>(divide_up(vertices, 64), [&](size_t word) {
          return bits_where(std::min<size_t>(64, vertices - 64 * word),
                            [&](size_t at) { return holds(static_cast<Vertex>(64 * word + at)); });
        })) {}

  /// The set of vertex_at(index) for each index below `count`, but for kNoVertex.
  template <class VertexAt>
  static VertexSet of_items(const Team& team, u64 vertices, size_t count,
                            const VertexAt& vertex_at) {
    constexpr size_t kMost = 2048;
    VertexSet set(vertices);
    // Adding to one set makes its cache lines bounce between threads, so each gets a set of its
    // own where those are small beside the items.
    const bool are_apart = team.size() > 1 && 32 * set.words() * team.size() <= count;
    std::vector<VertexSet> parts(are_apart ? team.size() - 1 : 0);
    for (VertexSet& part : parts) part = VertexSet(vertices);
    team.for_ranges(count, kMost, [&](size_t begin, size_t end, int thread) {
      const VertexAt copy = vertex_at;
      std::array<Vertex, kMost> some;
      for (size_t at = begin; at < end; ++at) some[at - begin] = copy(at);
      size_t kept = 0;
      for_each_if(
          end - begin, [&](size_t at) { return some[at] != kNoVertex; },
          [&](size_t at) { some[kept++] = some[at]; });
      (are_apart && thread > 0 ? parts[thread - 1] : set)
          .add_all(are_apart ? Team(1) : team, {some.data(), kept});
    });
    team.for_each(are_apart ? set.words() : 0, [&](size_t word) {
      for (const VertexSet& part : parts) set.words_[word] |= part.words_[word];
    });
    return set;
  }

  [[nodiscard]] size_t words() const { return words_.size(); }
  [[nodiscard]] const u64* data() const { return words_.data(); }
  [[nodiscard]] Array<u64> into_words() && { return std::move(words_); }
  [[nodiscard]] u64 word(size_t index) const { return load(words_[index]); }
  [[nodiscard]] bool contains(Vertex vertex) const {
    return (word(vertex / 64) & bit_of(vertex)) != 0;
  }

  /// Ascending.
  [[nodiscard]] Array<Vertex> members(const Team& team) const {
    Array<u64> starts =
        team.tabulate<u64>(words(), [&](size_t at) { return count_ones(word(at)); });
    auto found = Array<Vertex>::uninitialized(team.exclusive_scan(starts));
    team.for_ranges(words(), 256, [&](size_t begin, size_t end, int) {
      Vertex* next = found.data() + starts[begin];
      for_set_bits(data(), 64 * begin, 64 * end, [&](u64 vertex) { *next++ = vertex; });
    });
    return found;
  }

  void add(Vertex vertex) {
    if (!contains(vertex)) add_new(vertex);
  }
  /// Quicker than one by one: it avoids the unpredictable branch on whether a vertex is new, and a
  /// team of one needs no atomics.
  void add_all(const Team& team, std::span<const Vertex> vertices) {
    if (team.size() == 1) {
      for (u64* const words = words_.data(); const Vertex vertex : vertices)
        words[vertex / 64] |= bit_of(vertex);
      return;
    }
    for_each_if(
        vertices.size(), [&](size_t at) { return !contains(vertices[at]); },
        [&](size_t at) { add_new(vertices[at]); });
  }
  /// A relaxed load and store, not an atomic OR: it may lose another thread's bit in the same word.
  void add_lossily(Vertex vertex) {
    store(words_[vertex / 64], word(vertex / 64) | bit_of(vertex));
  }

 private:
  static u64 bit_of(Vertex vertex) { return u64{1} << vertex % 64; }
  void add_new(Vertex vertex) {
    std::atomic_ref(words_[vertex / 64]).fetch_or(bit_of(vertex), std::memory_order_relaxed);
  }

  Array<u64> words_;
};

}  // namespace shardscan
