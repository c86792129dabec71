#pragma once

#include <array>

#include "base/types.hpp"

namespace shardscan {

/// A direct-mapped cache of ordered pairs, for one thread. It may forget a pair, but never reports
/// one that was not added.
class RecentPairs {
 public:
  RecentPairs() { pairs_.fill({kNoVertex, kNoVertex}); }

  [[nodiscard]] bool contains(Vertex a, Vertex b) const {
    return both(pairs_[slot(a, b)].first == a, pairs_[slot(a, b)].second == b);
  }
  void add(Vertex a, Vertex b) { pairs_[slot(a, b)] = {a, b}; }

 private:
  static constexpr size_t kSlots = 4096;
  static size_t slot(Vertex a, Vertex b) { return (a + b) % kSlots; }

  std::array<std::pair<Vertex, Vertex>, kSlots> pairs_;
};

}  // namespace shardscan
