#pragma once

#include <cassert>

#include "scan/edges/shard_edges.hpp"
#include "similarity/signature.hpp"

namespace shardscan {

/// The signatures of a shard's lists that are not short. Each takes as few cache lines as it can.
class SignatureTable {
 public:
  /// All that a test needs of its target, in one word. The degree stops at kMostSigned.
  struct Entry {
    u64 degree : 24, first_word : 40;
  };

  SignatureTable(const Comm& comm, const ShardEdges& edges, SignatureWidth width);

  [[nodiscard]] SignatureWidth width() const { return width_; }
  [[nodiscard]] const u64* words() const { return words_.data(); }
  /// By local index.
  [[nodiscard]] const Entry* entries() const { return entries_.data(); }
  /// The entry is nearer to hand than the list's bounds.
  [[nodiscard]] u32 degree(Local vertex) const {
    return entries_[vertex].degree < kMostSigned ? entries_[vertex].degree : lists_.degree(vertex);
  }
  [[nodiscard]] Signature of(Local vertex) const {
    assert(lists_.degree(vertex) > kShortList);
    return {&words_[entries_[vertex].first_word], width_.words(degree(vertex))};
  }

 private:
  const Adjacency& lists_;
  SignatureWidth width_;
  Array<Entry> entries_;
  Array<u64> words_;
};

}  // namespace shardscan
