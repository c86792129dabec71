#pragma once

#include <bit>
#include <span>

#include "similarity/kernels.hpp"
#include "similarity/measure.hpp"

// A signature is a neighbour list hashed into a bitmap whose width is a power of two. A bit that is
// set for one list and clear for another proves a member that the other lacks, so counting such
// bits bounds the intersection from above, with no error. Bits are chosen by the hash's low bits,
// so OR-ing the halves of a signature gives the same list's signature at half the width.
namespace shardscan {

using Signature = std::span<const u64>;

/// How wide signatures are. A lower epsilon needs more bits, because a looser bound is of no use.
class SignatureWidth {
 public:
  explicit SignatureWidth(const Threshold& threshold);

  [[nodiscard]] size_t words(u32 degree) const {
    const u64 wanted = u64{degree} * words_per_1024_members_ / 1024;
    return std::bit_floor(wanted | kSignatureStep);
  }

 private:
  u64 words_per_1024_members_;
};

/// `signature` must be zero.
void sign(List list, std::span<u64> signature);

}  // namespace shardscan
