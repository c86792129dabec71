#include "scan/prune/signature_coder.hpp"

#include "similarity/compression.hpp"

namespace shardscan {

Payload SignatureCoder::payload_of(Signature signature, u32 degree, size_t words) {
  if (std::exchange(held_, signature.data()) != signature.data()) {
    folds_.set(signature, degree);
    coded_widths_ = 0;
  }
  const Signature folded = folds_.folded_to(words);
  const auto width = static_cast<u32>(words);
  if (!is_coded(degree, words)) return {width, std::as_bytes(folded), {}};
  Array<u8>& code = codes_[std::countr_zero(width)];
  if ((coded_widths_ & width) == 0) {
    coded_widths_ |= width;
    code.resize(room_for_bitmap(words));
    code.resize(state_.kernels.encode_bitmap(folded, code.data()) - code.data());
  }
  return {width, std::as_bytes(std::span(code)), {}};
}

Signature SignatureCoder::signature_in(const CutQuery& query) {
  arrived_.resize(query.note);
  if (is_coded(query.source.degree, query.note)) {
    state_.kernels.decode_bitmap(reinterpret_cast<const u8*>(query.payload.data()), arrived_);
  } else {
    std::memcpy(arrived_.data(), query.payload.data(), query.payload.size_bytes());
  }
  return arrived_;
}

}  // namespace shardscan
