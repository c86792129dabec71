#include "similarity/signature.hpp"

#include <algorithm>

namespace shardscan {

SignatureWidth::SignatureWidth(const Threshold& threshold) {
  // A missing member shows only if no other member has its bit, a chance that fades exponentially
  // with the load, and all but the overlap must show. The curve is fitted to measurements. Widths
  // round down to a power of two, so a member gets between half of this and all of it.
  const double bits = 2.05 * std::pow(std::max(threshold.overlap(), 0.01), -1.75);
  bits_per_member_ = static_cast<u32>(std::clamp(bits, 64.0 / (kShortList + 1), 32.0));
}

}  // namespace shardscan
