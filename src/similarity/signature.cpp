#include "similarity/signature.hpp"

#include <algorithm>

namespace shardscan {

SignatureWidth::SignatureWidth(const Threshold& threshold) {
  // Widths round down to a power of two, so a member gets between half of this and all of it.
  const double bits_per_member = std::min(5 / threshold.overlap(), 32.0);
  words_per_1024_members_ = static_cast<u64>(bits_per_member * 1024 / 64);
}

void sign(List list, std::span<u64> signature) {
  const u64 mask = signature.size() * 64 - 1;
  for (const Vertex member : list) {
    const u64 bit = member * u64{0x9E3779B97F4A7C15} >> 32 & mask;
    signature[bit / 64] |= u64{1} << bit % 64;
  }
}

}  // namespace shardscan
