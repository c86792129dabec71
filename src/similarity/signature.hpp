#pragma once

#include <bit>
#include <span>

#include "similarity/measure.hpp"

// A signature is a neighbour list hashed into a bitmap whose width is a power of two: a Bloom
// filter with one hash function. A bit that is set for one list and clear for another proves a
// member that the other lacks, so counting such bits bounds the intersection from above, with no
// error. Kernels::sign makes one.
namespace shardscan {

using Signature = std::span<const u64>;

/// A list of up to this many members is compared about as quickly as a signature, and has none.
inline constexpr u32 kShortList = 9;

/// How wide signatures are. A lower epsilon needs more bits, because a looser bound is of no use.
class SignatureWidth {
 public:
  explicit SignatureWidth(const Threshold& threshold);

  [[nodiscard]] u32 bits_per_member() const { return bits_per_member_; }
  /// A power of two, and at least 1.
  [[nodiscard]] size_t words(u32 degree) const {
    return size_t{1} << (63 - std::countl_zero(u64{degree} * bits_per_member_ / 64 | 1));
  }

 private:
  u32 bits_per_member_;
};

}  // namespace shardscan
