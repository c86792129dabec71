#pragma once

#include "base/array.hpp"
#include "similarity/arc_kernels.hpp"

namespace shardscan {

/// Some of a shard's arcs, as a bitmap. Changes are not atomic: a pass gives each word to one
/// thread.
class ArcSet {
 public:
  ArcSet() = default;
  /// Empty. There is a word even for the index one past the last arc.
  explicit ArcSet(u64 arcs) : words_(arcs / kWordArcs + 1) {}

  [[nodiscard]] const u64* data() const { return words_.data(); }
  [[nodiscard]] bool contains(u64 arc) const {
    return (word(arc / kWordArcs) >> arc % kWordArcs & 1) != 0;
  }
  [[nodiscard]] u64 word(size_t index) const { return words_[index]; }
  u64& word(size_t index) { return words_[index]; }

  void add(u64 arc) { add_if(arc, true); }
  void add_if(u64 arc, bool holds) { words_[arc / kWordArcs] |= u64{holds} << arc % kWordArcs; }
  void remove(u64 arc) { words_[arc / kWordArcs] &= ~(u64{1} << arc % kWordArcs); }

 private:
  Array<u64> words_;
};

/// An inner edge has both ends on one rank, and a cut edge leads to a ghost.
enum class Side : u8 { inner, cut };

/// Some arcs of a shard, by side. An undirected edge is stored as two arcs. The scan keeps it at
/// just one of them (DegreeOutput::keeps_edge), so one rank owns and decides it.
struct EdgeSet {
  EdgeSet() = default;
  explicit EdgeSet(u64 arcs) : inner(arcs), cut(arcs) {}

  ArcSet& operator[](Side side) { return side == Side::inner ? inner : cut; }

  ArcSet inner, cut;
};

}  // namespace shardscan
