#pragma once

#include <optional>

#include "base/prefetch.hpp"
#include "comm/comm.hpp"
#include "graph/adjacency.hpp"
#include "similarity/signature.hpp"

namespace shardscan {

/// The signatures of a shard's lists.
class SignatureTable {
 public:
  /// Nothing, on every rank, if any rank's would outgrow the cards' fields.
  static std::optional<SignatureTable> sign(Comm& comm, const Adjacency& lists,
                                            SignatureWidth width);

  [[nodiscard]] u32 degree(Vertex vertex) const { return cards_[vertex].degree; }
  [[nodiscard]] Signature of(Vertex vertex) const {
    const Card card = cards_[vertex];
    return {&words_[card.start * kSignatureStep], kSignatureStep << card.doublings};
  }
  /// For the two calls above.
  void prefetch_card(Vertex vertex) const { prefetch(&cards_[vertex]); }

 private:
  struct Card {
    u64 degree : 28;
    /// In steps of kSignatureStep words: the width's logarithm, and where the signature begins.
    u64 doublings : 5;
    u64 start : 31;
  };
  static constexpr u64 kMostDegree = (1 << 28) - 1, kMostSteps = (u64{1} << 31) - 1;

  Array<Card> cards_;
  Array<u64> words_;
};

}  // namespace shardscan
