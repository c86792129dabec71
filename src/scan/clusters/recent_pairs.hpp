#pragma once

#include <array>

#include "base/types.hpp"

namespace shardscan {

/// Remembers the last few thousand pairs of vertices, or most of them, for one thread.
class RecentPairs {
 public:
  RecentPairs() { pairs_.fill(pack(kNoVertex, kNoVertex)); }

  [[nodiscard]] bool contains(Vertex a, Vertex b) const { return pairs_[slot(a, b)] == pack(a, b); }
  void add(Vertex a, Vertex b) { pairs_[slot(a, b)] = pack(a, b); }

 private:
  static constexpr size_t kSlots = 4096;
  static size_t slot(Vertex a, Vertex b) { return (a + b) % kSlots; }

  std::array<u64, kSlots> pairs_;
};

}  // namespace shardscan
