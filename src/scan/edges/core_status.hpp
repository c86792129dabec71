#pragma once

#include <array>

#include "base/array.hpp"
#include "scan/edges/edge_batch.hpp"

namespace shardscan {

/// What is known so far of whether each vertex is a core, in one byte.
///
/// A vertex in doubt has two counters: the similar edges that it lacks, and its slack, which is how
/// many more dissimilar ones would leave too few. Each pair of values is a state, and a verdict
/// moves the vertex to the next through a table. A counter that has too many values for the byte
/// stays at its highest. Threads change the bytes without locks. So a vertex may remain in doubt
/// when all its edges are decided, but it is never settled wrongly; the reducer counts those few
/// again.
///
/// The byte is kNonCore or kCore, perhaps with kPivot, or in doubt `found * slacks_ + slack`, where
/// `found` counts the similar edges so far and the slack is from 1 to `slacks_`. With a quorum of
/// 4, `slacks_` is 63 / 4 = 15. A vertex with 6 open edges then starts in state 3, and a similar
/// edge takes it to 18 and a dissimilar one to 2.
class CoreStatus {
 public:
  static constexpr u8 kNonCore = 0, kCore = 0x80, kPivot = 0x40;
  /// The bits that are set only in doubt.
  static constexpr u8 kInDoubt = 0x3F;

  /// Takes verdicts. It is small, so that a loop can keep it in registers.
  class Counter {
   public:
    explicit Counter(CoreStatus& status)
        : bytes_(status.bytes_.data()), next_(status.next_.data()) {}

    void operator()(Local vertex, bool is_similar) const {
      store(bytes_[vertex], next_[is_similar ? 1 : 0][load(bytes_[vertex])]);
    }

   private:
    u8* bytes_;
    const std::array<u8, 256>* next_;
  };

  /// A core has `quorum` similar edges. Every vertex must be started before any other call.
  CoreStatus(Vertex vertices, u32 quorum);

  /// From how many of each of some consecutive vertices' edges may be similar.
  void start(Local first, std::span<const u32> possible);
  /// Takes a similar edge for each vertex in a range for which has_one(vertex) holds. No other
  /// thread may be changing them.
  template <class HasOne>
  void count_similar_if(Local begin, Local end, HasOne has_one) {
    u8* const bytes = bytes_.data();
    const u8* const next = next_[1].data();
    for (Vertex vertex = begin; vertex < end; ++vertex) {
      const u8 state = bytes[vertex];
      bytes[vertex] = state ^ ((state ^ next[state]) & -u32{has_one(Local(vertex))});
    }
  }
  void settle(Local vertex, bool is_core) {
    store(bytes_[vertex], (load(bytes_[vertex]) & kPivot) | (is_core ? kCore : kNonCore));
  }
  /// A pivot takes no verdicts, and is no core until it is settled as one.
  void make_pivot(Local vertex) { store(bytes_[vertex], kPivot); }

  [[nodiscard]] u32 quorum() const { return quorum_; }
  [[nodiscard]] bool in_doubt(Local vertex) const { return (load(bytes_[vertex]) & kInDoubt) != 0; }
  [[nodiscard]] bool is_core(Local vertex) const { return load(bytes_[vertex]) >= kCore; }
  [[nodiscard]] bool is_pivot(Local vertex) const { return (load(bytes_[vertex]) & kPivot) != 0; }
  /// So many more similar edges would make the vertex a core; 0 if it is settled.
  [[nodiscard]] u32 lacking(Local vertex) const { return lacking_[load(bytes_[vertex])]; }

  /// By local index, for when no thread is changing them.
  [[nodiscard]] const u8* states() const { return bytes_.data(); }
  [[nodiscard]] EitherEndHas either_in_doubt() const { return {bytes_.data(), kInDoubt}; }
  [[nodiscard]] EitherEndHas either_is_core() const { return {bytes_.data(), kCore}; }

 private:
  u32 quorum_;
  /// How many values of slack have a state. A vertex starts in the state that is its slack.
  u32 slacks_;
  Array<u8> bytes_;
  /// By state: the one after a dissimilar edge, and after a similar one.
  std::array<std::array<u8, 256>, 2> next_{};
  std::array<u32, 256> lacking_{};
};

}  // namespace shardscan
