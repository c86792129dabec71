#pragma once

#include "base/team.hpp"

namespace shardscan {

/// A bit for each vertex. It stays in the cache where an array of bytes would not.
class Bits {
 public:
  /// `size` bits, of which those from `first` on are bit(0), ..., bit(count - 1), and the rest 0.
  template <class Bit>
  Bits(const Team& team, u64 size, u64 first, u64 count, const Bit& bit)
      : words_(divide_up(size, 64)) {
    const u64 end = first + count, first_word = first / 64;
    team.for_ranges(divide_up(end, 64) - first_word, 256, [&](size_t from, size_t to, int) {
      for (u64 word = first_word + from; word < first_word + to; ++word) {
        u64 bits = 0;
        for (u64 at = std::max(first, word * 64), stop = std::min(end, word * 64 + 64); at < stop;
             ++at) {
          bits |= u64{bit(static_cast<Vertex>(at - first))} << at % 64;
        }
        words_[word] = bits;
      }
    });
  }
  template <class Bit>
  Bits(const Team& team, u64 size, const Bit& bit) : Bits(team, size, 0, size, bit) {}

  bool operator[](Vertex vertex) const { return (words_[vertex / 64] >> vertex % 64 & 1) != 0; }

 protected:
  Array<u64> words_;
};

}  // namespace shardscan
