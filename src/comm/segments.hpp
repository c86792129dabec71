#pragma once

#include <optional>
#include <vector>
#include "comm/comm.hpp"

namespace shardscan {

/// For a segmented scan over the ranks' stretches of one sorted sequence: tells which segments go
/// on across a rank's two ends, and carries values along those.
class Segments {
 public:
  /// key_at(index) names an item's segment.
  template <class KeyAt>
  Segments(Comm& comm, size_t count, const KeyAt& key_at) {
    using Ends = std::array<Vertex, 2>;
    const Ends own = count == 0 ? Ends{kNoVertex, kNoVertex} : Ends{key_at(0), key_at(count - 1)};
    const std::vector<Ends> all = comm.gather(own);
    for (int rank = 0; rank < comm.size() && count > 0; ++rank) {
      if (rank < comm.rank() && all[rank][1] == own[0]) earlier_.push_back(rank);
      if (rank > comm.rank() && all[rank][0] == own[1] && !next_) next_ = rank;
    }
  }

  [[nodiscard]] bool began_earlier() const { return !earlier_.empty(); }
  [[nodiscard]] bool goes_on_later() const { return next_.has_value(); }

  /// Each rank passes a value for its last segment. Returns those that belong to this rank's first
  /// segment, in order.
  template <class T>
  std::vector<T> from_earlier(Comm& comm, const T& value) const {
    const std::vector<T> all = comm.gather(value);
    std::vector<T> values;
    for (const int rank : earlier_) values.push_back(all[rank]);
    return values;
  }

  /// Each rank passes a value for its first item. Returns that of the item after this rank's last,
  /// if it is in the same segment.
  template <class T>
  std::optional<T> from_next(Comm& comm, const T& value) const {
    const std::vector<T> all = comm.gather(value);
    return next_ ? std::optional(all[*next_]) : std::nullopt;
  }

 private:
  std::vector<int> earlier_;
  std::optional<int> next_;
};

}  // namespace shardscan
