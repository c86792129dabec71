#pragma once

#include <cassert>
#include <vector>

#include "base/indices.hpp"
#include "base/sort.hpp"
#include "comm/comm.hpp"

namespace shardscan {

/// A block distribution of the numbers below some total over the ranks, one contiguous range each.
/// Ranges may be empty.
class Partition {
 public:
  Partition() = default;
  /// `ends[r]` is where rank r's range ends.
  Partition(std::vector<Vertex> ends, int rank);

  static Partition even(const Comm& comm, u64 total);
  /// Each rank gets as many as it names.
  static Partition of_counts(Comm& comm, u64 own_count);

  [[nodiscard]] size_t ranks() const { return ends_.size(); }
  [[nodiscard]] u64 total() const { return ends_.back(); }
  [[nodiscard]] Vertex begin_of(int rank) const { return rank == 0 ? 0 : ends_[rank - 1]; }
  [[nodiscard]] Vertex end_of(int rank) const { return ends_[rank]; }
  /// Of a number below the total.
  [[nodiscard]] int owner(Vertex number) const {
    int rank = first_owners_[number >> shift_];
    while (ends_[rank] <= number) [[unlikely]]++ rank;
    return rank;
  }

  // This rank's range.
  [[nodiscard]] Vertex first() const { return first_; }
  [[nodiscard]] Vertex count() const { return count_; }
  [[nodiscard]] bool owns(Vertex number) const { return number - first_ < count_; }

  // For a partition of positions.
  [[nodiscard]] Position position_of(Local vertex) const {
    assert(vertex < count_);
    return Position(first_ + vertex);
  }
  [[nodiscard]] Local local_of(Position position) const {
    assert(owns(position));
    return Local(position - first_);
  }

 private:
  std::vector<Vertex> ends_{0};
  Vertex first_ = 0;
  Vertex count_ = 0;
  /// Who owns the first of each run of 2^shift_ numbers. There are many runs to a range.
  std::vector<int> first_owners_;
  int shift_ = 0;
};

}  // namespace shardscan
