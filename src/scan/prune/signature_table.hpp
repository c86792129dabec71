#pragma once

#include <cassert>

#include "scan/edges/shard_edges.hpp"
#include "similarity/signature.hpp"

namespace shardscan {

/// The signatures of a shard's lists that are not short. Each lies where its list does, scaled by
/// the bits that a member gets, so the lists' offsets are all the index that is needed.
class SignatureTable {
 public:
  SignatureTable(const Comm& comm, const ShardEdges& edges, SignatureWidth width);

  [[nodiscard]] SignatureWidth width() const { return width_; }
  [[nodiscard]] const u64* words() const { return words_.data(); }
  [[nodiscard]] Signature of(Local vertex) const {
    assert(lists_.degree(vertex) > kShortList);
    return {&words_[width_.room(lists_.offsets[vertex])], width_.words(lists_.degree(vertex))};
  }

 private:
  const Adjacency& lists_;
  SignatureWidth width_;
  Array<u64> words_;
};

}  // namespace shardscan
