#include "similarity/signature.hpp"

#include <algorithm>

namespace shardscan {

SignatureWidth::SignatureWidth(const Threshold& threshold) {
  // A missing member shows only if no other member has its bit, a chance that fades exponentially
  // with the load, and all but the overlap must show. The curve is fitted to measurements. Widths
  // round down to a power of two, so a member gets between half of this and all of it.
  constexpr double kLeastBits = 4, kMostBits = 32;
  const double bits = 2.6 * std::pow(std::max(threshold.overlap(), 0.01), -1.56);
  bits_per_member_ = static_cast<u32>(std::clamp(bits, kLeastBits, kMostBits));
}

}  // namespace shardscan
