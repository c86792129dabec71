#pragma once

#include <bit>
#include <span>

#include "base/array.hpp"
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

/// One signature that a thread compares with many others.
class SignatureBound {
 public:
  explicit SignatureBound(const Kernels& kernels) : kernels_(kernels) {}

  /// The signature must stay valid until the last comparison with it.
  void set(Signature signature, u32 degree) {
    signature_ = signature;
    degree_ = degree;
    narrowest_fold_ = signature.size();
  }

  /// Whether the signatures prove that the lists share fewer than `wanted` members, which must not
  /// exceed either degree.
  bool rules_out(Signature other, u32 other_degree, u32 wanted) {
    const Signature own = folded_to(std::min(other.size(), signature_.size()));
    if (other.size() > own.size()) [[unlikely]]
      other = {fold_other(other), own.size()};
    // The shorter list has fewer to spare, and loses fewer of its own to shared bits.
    const bool is_shorter = degree_ < other_degree;
    return kernels_.misses_more(is_shorter ? own : other, (is_shorter ? other : own).data(),
                                std::min(degree_, other_degree) - wanted);
  }

  /// The signature at a width that is no greater than its own.
  Signature folded_to(size_t words) {
    if (words < narrowest_fold_) fold_down_to(words);
    return {words == signature_.size() ? signature_.data() : folds_.data() + words, words};
  }

 private:
  const u64* fold_other(Signature other);
  void fold_down_to(size_t words);

  const Kernels& kernels_;
  Signature signature_;
  u32 degree_ = 0;
  /// The signature at width w lies at [w, 2w), for the widths down to `narrowest_fold_`.
  Array<u64> folds_, other_fold_;
  size_t narrowest_fold_ = 0;
};

}  // namespace shardscan
