#pragma once

#include "base/atomic.hpp"
#include "comm/halo.hpp"

namespace shardscan {

/// Counts edges for each own vertex and ghost, exactly, from any number of threads. A count may
/// saturate at `enough` or above, so it usually takes one byte.
class EdgeTally {
 public:
  EdgeTally(const Team& team, Vertex vertices, u64 enough)
      : is_shared_(team.size() > 1),
        is_narrow_(enough <= kMostNarrow),
        narrow_(is_narrow_ ? vertices : 0),
        wide_(is_narrow_ ? 0 : vertices) {}

  u32 operator[](Local vertex) const { return is_narrow_ ? narrow_[vertex] : wide_[vertex]; }
  /// Prefetches a one-byte count. It does nothing for wide counts.
  void fetch(Local vertex) const {
    prefetch_to_write(narrow_.data() + (is_narrow_ ? Vertex{vertex} : 0));
  }

  /// Writes byte_for(count) for each vertex of a range.
  template <class ByteFor>
  void transform(Local begin, Local end, u8* out, ByteFor byte_for) const {
    if (is_narrow_) {
      std::ranges::transform(narrow_.slice(begin, end), out, byte_for);
    } else {
      std::ranges::transform(wide_.slice(begin, end), out, byte_for);
    }
  }

  void add(Local vertex, u32 edges = 1) {
    if (!is_narrow_) return static_cast<void>(fetch_add(wide_[vertex], edges));
    u8& cell = narrow_[vertex];
    if (!is_shared_) return store(cell, std::min(u64{cell} + edges, kMostNarrow));
    for (u8 seen = load(cell);
         !compare_and_swap(cell, seen, std::min(u64{seen} + edges, kMostNarrow));)
      seen = load(cell);
  }
  /// For consecutive vertices that no other thread is changing.
  void set(Local first, std::span<const u32> counts) {
    if (!is_narrow_) return static_cast<void>(std::ranges::copy(counts, &wide_[first]));
    std::ranges::transform(counts, &narrow_[first],
                           [](u32 count) { return std::min<u32>(count, kMostNarrow); });
  }

  /// Collective. Adds the ghosts' counts to their owners' and clears them. The owner calls
  /// has_arrived(own vertex) for each that was not zero, on any thread.
  template <class HasArrived>
  void move_from_ghosts(Comm& comm, const Halo& halo, const HasArrived& has_arrived) {
    const auto combine = [&](Local vertex, u32 edges) {
      add(vertex, edges);
      has_arrived(vertex);
    };
    const auto move = [&](auto& counts) {
      halo.reduce(comm, counts, combine);
      comm.team().fill(counts.slice(halo.own(), halo.size()), 0);
    };
    if (is_narrow_) return move(narrow_);
    move(wide_);
  }

 private:
  static constexpr u64 kMostNarrow = 255;

  bool is_shared_, is_narrow_;
  /// One of the two is empty.
  Array<u8> narrow_;
  Array<u32> wide_;
};

}  // namespace shardscan
