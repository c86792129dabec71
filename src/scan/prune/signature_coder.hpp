#pragma once

#include "scan/evaluate/cut_edge_queries.hpp"
#include "similarity/signature.hpp"

namespace shardscan {

/// Puts signatures into queries and takes them out again, for one thread. A query's note is the
/// width. What a call returns is valid until the next of its kind.
class SignatureCoder {
 public:
  explicit SignatureCoder(const ScanState& state) : state_(state), folds_(state.kernels) {}

  /// The signature of a list of `degree` members, folded to `words`.
  Payload payload_of(Signature signature, u32 degree, size_t words);
  Signature signature_in(const CutQuery& query);

 private:
  /// Whether so many of its bytes are zero that leaving them out pays.
  [[nodiscard]] bool is_coded(u32 degree, size_t words) const {
    return state_.compresses && words > kSignatureStep && degree < 8 * words;
  }

  const ScanState& state_;
  /// A signature is folded and coded once for all the ranks that it goes to.
  const u64* held_ = nullptr;
  SignatureBound folds_;
  /// By the logarithm of the width, for the widths whose bits are set in `coded_widths_`.
  std::array<Array<u8>, 32> codes_;
  u32 coded_widths_ = 0;
  Array<u64> arrived_;
};

}  // namespace shardscan
