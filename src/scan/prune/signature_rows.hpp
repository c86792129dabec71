#pragma once

#include "scan/edges/shard_edges.hpp"
#include "similarity/signature.hpp"

namespace shardscan {

/// Signatures by row.
struct SignatureTable {
  /// All that a test needs of its target, in one word. The degree saturates at kMostSigned.
  struct Entry {
    u64 degree : 24, first_word : 40;
  };

  Array<Entry> entries;
  const u64* words = nullptr;
};

/// The signatures of a shard's lists that are not short, and the current block of its ghosts'
/// signatures. A message holds the degrees, and from the next whole word the signatures, which are
/// read in place in the receive buffer.
class SignatureRows final : public VertexRows {
 public:
  SignatureRows(const Comm& comm, const ShardEdges& edges, SignatureWidth width);

  [[nodiscard]] SignatureWidth width() const { return width_; }
  /// The table that EdgeBatch::target_rows indexes.
  [[nodiscard]] const SignatureTable& targets_of(const EdgeBatch& batch) const {
    return batch.side == Side::inner ? own_ : block_;
  }
  // Only for an own vertex whose list is not short: the other entries are uninitialised.
  /// It reads the entry, which is likelier to be in the cache than the list's offsets.
  [[nodiscard]] u32 degree(Local vertex) const {
    const u32 degree = own_.entries[vertex].degree;
    return degree < kMostSigned ? degree : lists_.degree(vertex);
  }
  [[nodiscard]] Signature of(Local vertex) const {
    assert(lists_.degree(vertex) > kShortList);
    return {&words_[own_.entries[vertex].first_word], width_.words(degree(vertex))};
  }

  [[nodiscard]] u64 most_bytes(u32 degree) const override;
  std::byte* pack(std::span<const Local> vertices, std::byte* out) const override;
  void unpack(const Team& team, std::span<const RowRun> runs) override;

 private:
  const Adjacency& lists_;
  SignatureWidth width_;
  /// Each of the own signatures takes as few cache lines as it can.
  Array<u64> words_;
  SignatureTable own_, block_;
};

}  // namespace shardscan
