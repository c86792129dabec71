#pragma once

#include "base/bit_ranks.hpp"
#include "base/sort.hpp"
#include "base/vertex_set.hpp"
#include "comm/comm.hpp"

namespace shardscan {

/// A rank query on a bitmap: gives the named ones among `total` values the numbers from 0, in a bit
/// and a half for each value.
class Renumbering {
 public:
  Renumbering(const Team& team, VertexSet named);
  Renumbering(const Team& team, u64 total, std::span<const Vertex> named);
  /// Of those that any rank names.
  Renumbering(Comm& comm, u64 total, std::span<const Vertex> named);

  [[nodiscard]] u64 count() const { return count_; }
  /// How many named values lie below this one, which may be any.
  Vertex operator()(u64 value) const {
    if (value / 64 >= before_.size()) [[unlikely]]
      return static_cast<Vertex>(count_);
    return before_[value / 64] + count_ones(words_[value / 64] & ((u64{1} << value % 64) - 1));
  }
  /// Replaces each value, which must be below the total, by its number plus `first`.
  void renumber(std::span<Vertex> values, Vertex first = 0) const {
    replace_by_rank(bits(), first, values);
  }
  [[nodiscard]] RankedBits bits() const { return {words_.data(), before_.data()}; }
  /// Calls visit(value) for the values whose numbers are from `begin` to a later `end`.
  template <class Visit>
  void for_values_numbered(u64 begin, u64 end, const Visit& visit) const {
    for_set_bits(words_.data(), value_numbered(begin), value_numbered(end - 1) + 1, visit);
  }
  /// The values whose numbers are from `begin` to `end`.
  [[nodiscard]] Array<u64> values_numbered(const Team& team, u64 begin, u64 end) const;

 private:
  [[nodiscard]] u64 value_numbered(u64 number) const;
  void count_marks(const Team& team);

  Array<u64> words_;
  /// By word.
  Array<u32> before_;
  u64 count_ = 0;
};

}  // namespace shardscan
