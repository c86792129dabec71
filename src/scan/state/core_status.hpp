#pragma once

#include "base/atomic.hpp"
#include "base/prefetch.hpp"
#include "base/team.hpp"

namespace shardscan {

/// What is known so far of whether each vertex is a core, and its part in the map phase.
///
/// All that a pass asks about a vertex is in one byte, which threads change without locks. A lost
/// update leaves a vertex in doubt for longer, or forgets its part: that costs work, and never
/// changes the result, because similar edges are counted atomically beside it.
class CoreStatus {
 public:
  /// A core has `quorum` similar edges.
  CoreStatus(Vertex vertices, u32 quorum) : quorum_(quorum), marks_(vertices), similar_(vertices) {}

  /// Starts from how many of the vertex's edges may be similar.
  void start(Vertex vertex, u32 possible) {
    marks_[vertex] = possible < quorum_ ? 0 : std::min<u32>(possible - quorum_ + 1, kDoubt);
  }
  /// Counts an edge that has passed a further filter, towards `restart`.
  void count_survivor(Vertex vertex) {
    if (in_doubt(vertex) && load(similar_[vertex]) < u64{quorum_} + kDoubt)
      fetch_add(similar_[vertex], 1);
  }
  void restart(const Team& team) {
    team.for_each(marks_.size(), [&](Vertex vertex) {
      if (in_doubt(vertex)) start(vertex, std::exchange(similar_[vertex], 0));
    });
  }

  /// As count(vertex, false) without a branch, for before any vertex is a core or has a part.
  void rule_out_edge(Vertex vertex) {
    const u8 doubt = load(marks_[vertex]);
    store(marks_[vertex], doubt - (static_cast<u8>(doubt - 1) < kDoubt - 1 ? 1 : 0));
  }

  /// Takes the verdict on one of the vertex's edges.
  void count(Vertex vertex, bool similar) {
    const u8 mark = load(marks_[vertex]);
    if ((mark & kDoubt) == 0) return;
    if (!similar) {
      if ((mark & kDoubt) != kDoubt) store(marks_[vertex], mark - 1);
    } else if (fetch_add(similar_[vertex], 1) + 1 >= quorum_) {
      store(marks_[vertex], (mark & ~kDoubt) | kCore);
    }
  }
  /// Once every edge that could matter has been counted, leaves no vertex in doubt.
  void close(const Team& team) {
    team.for_each(marks_.size(), [&](Vertex vertex) {
      const u8 mark = marks_[vertex];
      if ((mark & kDoubt) != 0)
        marks_[vertex] = (mark & ~kDoubt) | (lacking(vertex) == 0 ? kCore : 0);
    });
  }

  [[nodiscard]] bool in_doubt(Vertex vertex) const { return has(vertex, kDoubt); }
  [[nodiscard]] bool either_in_doubt(Vertex a, Vertex b) const { return either_has(a, b, kDoubt); }
  /// The similar edges that a vertex in doubt still needs; 0 for any other.
  [[nodiscard]] u32 lacking(Vertex vertex) const {
    return in_doubt(vertex) ? quorum_ - std::min(quorum_, load(similar_[vertex])) : 0;
  }
  /// Until `close`, this may miss a core.
  [[nodiscard]] bool is_core(Vertex vertex) const { return has(vertex, kCore); }
  [[nodiscard]] bool either_is_core(Vertex a, Vertex b) const { return either_has(a, b, kCore); }

  [[nodiscard]] bool is_pivot(Vertex vertex) const { return has(vertex, kPivot); }
  [[nodiscard]] bool is_bridge(Vertex vertex) const { return has(vertex, kBridge); }
  [[nodiscard]] bool has_part(Vertex vertex) const { return has(vertex, kPivot | kBridge); }
  /// Whether it is, or could be, a core that is nobody's bridge.
  [[nodiscard]] bool may_be_pivot(Vertex vertex) const {
    return static_cast<u8>((load(marks_[vertex]) & ~kPivot) - 1) < kPivot;
  }
  // A vertex keeps the first part that it gets.
  void make_pivot(Vertex vertex) { give_part(vertex, kPivot); }
  void make_bridge(Vertex vertex) { give_part(vertex, kBridge); }

  void prefetch(Vertex vertex) const { shardscan::prefetch(&similar_[vertex]); }

 private:
  /// How many more dissimilar edges would leave too few for a core; 0 once it is settled either
  /// way. At its highest value it stands for any larger number, and does not count down.
  static constexpr u8 kDoubt = 0x1F;
  static constexpr u8 kCore = 0x20, kPivot = 0x40, kBridge = 0x80;

  [[nodiscard]] bool has(Vertex vertex, u8 bits) const {
    return (load(marks_[vertex]) & bits) != 0;
  }
  [[nodiscard]] bool either_has(Vertex a, Vertex b, u8 bits) const {
    return ((load(marks_[a]) | load(marks_[b])) & bits) != 0;
  }
  void give_part(Vertex vertex, u8 part) {
    const u8 mark = load(marks_[vertex]);
    if (mark < kPivot) store(marks_[vertex], mark | part);
  }

  u32 quorum_;
  Array<u8> marks_;
  Array<u32> similar_;
};

}  // namespace shardscan
