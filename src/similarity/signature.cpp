#include "similarity/signature.hpp"

#include <algorithm>

#include "base/loops.hpp"

namespace shardscan {

SignatureWidth::SignatureWidth(const Threshold& threshold) {
  // A missing member shows only if no other member has its bit, a chance that fades
  // exponentially with the load, and all but the overlap must show. Widths round down to a power of
  // two, so a member gets between half of this and all of it.
  const double bits_per_member =
      std::clamp(-4.6 / std::log1p(-std::clamp(threshold.overlap(), 0.01, 0.99)), 2.0, 32.0);
  words_per_1024_members_ = static_cast<u64>(bits_per_member * 1024 / 64);
}

void sign(List list, std::span<u64> signature) {
  const u64 mask = signature.size() * 64 - 1;
  u64* words = signature.data();
  scatter_repeatable(
      list, [mask](Vertex member) { return member * u64{0x9E3779B97F4A7C15} >> 32 & mask; },
      [words](u64 bit) { words[bit / 64] |= u64{1} << bit % 64; });
}

const u64* SignatureBound::fold_other(Signature other) {
  other_fold_.clear();
  other_fold_.append(other.first(signature_.size()));
  u64* folded = other_fold_.data();
  for (size_t from = signature_.size(), words = from; from < other.size(); from += words) {
    for (size_t word = 0; word < words; ++word) folded[word] |= other[from + word];
  }
  return other_fold_.data();
}

void SignatureBound::fold_down_to(size_t words) {
  folds_.resize(signature_.size());
  for (; narrowest_fold_ > words; narrowest_fold_ /= 2) {
    const size_t half = narrowest_fold_ / 2;
    const u64* wide = 2 * half == signature_.size() ? signature_.data() : &folds_[2 * half];
    u64* narrow = &folds_[half];
    for (size_t word = 0; word < half; ++word) narrow[word] = wide[word] | wide[word + half];
  }
}

}  // namespace shardscan
