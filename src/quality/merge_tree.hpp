#pragma once

#include "base/prefetch.hpp"
#include "quality/skeleton.hpp"

namespace shardscan {

/// A skeleton's links, made in order, as a binary tree: a node is a vertex, or the number of
/// vertices plus the index of the merge that made it.
class MergeTree {
 public:
  struct Merge {
    u64 left, right;
  };

  /// After the links come merges that join what is left, so that there is one fewer than there are
  /// vertices.
  MergeTree(const Team& team, u64 vertices, std::span<const Skeleton::Link> links);

  [[nodiscard]] const Array<Merge>& merges() const { return merges_; }
  /// The vertices under a node.
  [[nodiscard]] u32 size_of(u64 node) const {
    return node < vertices_ ? 1 : sizes_[node - vertices_];
  }

 private:
  u64 vertices_;
  Array<Merge> merges_;
  Array<u32> sizes_;
};

/// Answers, in constant time, which merge first brings two vertices together. With the leaves laid
/// out in a row, that is the latest merge in the gaps between the two.
class FirstCommonMerge {
 public:
  FirstCommonMerge(const Team& team, const MergeTree& tree);

  void prefetch(Vertex position) const { shardscan::prefetch(&leaves_[position]); }
  [[nodiscard]] u32 operator()(Vertex a, Vertex b) const;

 private:
  static constexpr u32 kBlock = 32;

  struct Leaf {
    u32 place;
    /// The latest merge in its block's gaps before it, and from it on.
    u32 before, after;
  };

  Array<Leaf> leaves_;
  /// By place: the merge between it and the next.
  Array<u32> gaps_;
  /// spans_[k][b] is the latest merge in the 2^k blocks from b on.
  std::vector<Array<u32>> spans_;
};

}  // namespace shardscan
