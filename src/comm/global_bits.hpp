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
    comm.team().for_ranges(words, comm.team().grain(words, 16, 256),
                           [&](size_t from, size_t to, int) {
                             for (u64 word = first_word + from; word < first_word + to; ++word) {
                               const u64 stop = std::min(end, word * 64 + 64);
                               u64 bits = 0;
                               for (u64 at = std::max(first, word * 64); at < stop; ++at)
                                 bits |= u64{bit(static_cast<Vertex>(at - first))} << at % 64;
                               words_[word] = bits;
                             }
                           });
    comm.or_each(words_);
  }
  /// Of `total` bits, those that any rank names.
  GlobalBits(Comm& comm, u64 total, std::span<const Vertex> named);

  bool operator[](Vertex vertex) const { return (words_[vertex / 64] >> vertex % 64 & 1) != 0; }
  [[nodiscard]] const Array<u64>& words() const { return words_; }

 private:
  Array<u64> words_;
};

/// Numbers the set bits of a GlobalBits from 0, in one and a half bits for each.
class Renumbering {
 public:
  Renumbering(const Team& team, GlobalBits bits);

  [[nodiscard]] u64 count() const { return count_; }
  /// How many set bits lie before this one, which may be one past the last.
  Vertex operator()(u64 bit) const {
    if (bit / 64 >= before_.size()) [[unlikely]]
      return static_cast<Vertex>(count_);
    return before_[bit / 64] + count_ones(bits_.words()[bit / 64] & ((u64{1} << bit % 64) - 1));
  }
  /// The set bits whose numbers are from `begin` to `end`.
  [[nodiscard]] Array<u64> bits_numbered(const Team& team, u64 begin, u64 end) const;

 private:
  /// Without -march, std::popcount is a call.
  static u32 count_ones(u64 word) {
    word -= word >> 1 & 0x5555555555555555;
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
    return ((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56;
  }

  GlobalBits bits_;
  /// By word.
  Array<u32> before_;
  u64 count_ = 0;
};

}  // namespace shardscan
