#pragma once

#include "comm/partition.hpp"

namespace shardscan {

/// One bit for every vertex of the graph, on every rank.
class GlobalBits {
 public:
  /// Each rank supplies bit(index) for the vertices that it owns, by local index.
  template <class Bit>
  GlobalBits(Comm& comm, const Partition& partition, const Bit& bit)
      : words_(divide_up(partition.total(), 64)) {
    const u64 first = partition.first(), end = first + partition.count(), first_word = first / 64;
    const size_t words = divide_up(end, 64) - first_word;
    comm.team().for_ranges(
        words, comm.team().grain(words, 16, 256), [&](size_t from, size_t to, int) {
          for (u64 word = first_word + from; word < first_word + to; ++word) {
            const u64 start = std::max(first, word * 64);
            words_[word] = bits_where(std::min(end, word * 64 + 64) - start,
                                      [&](size_t at) -> bool {
                                        return bit(static_cast<Vertex>(start - first + at));
                                      })
                           << start % 64;
          }
        });
    comm.or_each(words_);
  }

  bool operator[](Vertex vertex) const { return (words_[vertex / 64] >> vertex % 64 & 1) != 0; }

 private:
  Array<u64> words_;
};

}  // namespace shardscan
