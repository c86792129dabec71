#pragma once

#include <bit>
#include <cstring>
#include <span>

#include "similarity/measure.hpp"

// A signature is a neighbour list hashed into a bitmap whose width is a power of two. A bit that is
// set for one list and clear for another proves a member that the other lacks, so counting such
// bits bounds the intersection from above, with no error. Kernels::sign makes one.
namespace shardscan {

using Signature = std::span<const u64>;

/// A list of up to so many members is compared about as quickly as a signature, and has none.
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

/// Writes the signature at each width w, up to its own, to the words from w to 2w of `folds`.
inline void fold_signature(std::span<const std::byte> signature, u64* folds) {
  const size_t width = signature.size() / sizeof(u64);
  std::memcpy(folds + width, signature.data(), signature.size());
  for (size_t at = width; at-- > 1;) folds[at] = folds[2 * at] | folds[2 * at + 1];
}

}  // namespace shardscan
