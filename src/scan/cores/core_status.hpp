#pragma once

#include <array>

#include "comm/halo.hpp"
#include "scan/cores/edge_tally.hpp"
#include "scan/edges/edge_batch.hpp"

namespace shardscan {

/// What is known so far of whether each own vertex and ghost is a core, in one byte. Its purpose is
/// to spare edges: one between two settled vertices need not be decided.
///
/// A vertex in doubt has two counters: the similar edges found, and its slack, which is how many
/// more dissimilar ones would leave too few. Each pair of values is a state, and a verdict (that
/// one edge is similar, or is not) moves the vertex to the next state through a table.
///
/// A byte may miss verdicts. Threads use relaxed loads and stores and can lose updates, a counter
/// with too many values for the byte saturates, and a verdict reaches only the bytes of the rank
/// that gives it. But no byte counts a verdict twice, or one that was not given: an edge is decided
/// on one rank, and an owner's byte replaces its ghosts' and is never added to them. So whatever
/// value a byte holds follows from some of the true verdicts, and a vertex is never settled
/// wrongly, even for a moment. It may only stay in doubt, or fall back into it. settle_cores counts
/// those vertices' similar edges exactly, and says why that is enough.
class CoreStatus {
 public:
  /// The values of a settled vertex. The bits of kInDoubt are set only in the others.
  static constexpr u8 kNonCore = 0, kCore = 0x80, kInDoubt = 0x7F;

  /// Applies a verdict to one end of its edge. It is small, so that a loop can keep it in
  /// registers.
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

  /// A core has `min_similar` similar edges, and `open_edges` has how many each own vertex could
  /// have, up to saturation_count(min_similar). Ghosts read as non-cores until update_ghosts.
  CoreStatus(const Team& team, const Halo& halo, u32 min_similar, const EdgeTally& open_edges);
  static constexpr u64 saturation_count(u32 min_similar) { return u64{min_similar} + kInDoubt; }

  /// Counts one similar edge for each vertex in a range for which has_one(vertex) holds. No other
  /// thread may be changing them.
  template <class HasOne>
  void count_similar_if(Local begin, Local end, HasOne has_one) {
    u8* const bytes = bytes_.data();
    const std::array<u8, 256>& next = next_[1];
    for (Vertex vertex = begin; vertex < end; ++vertex) {
      const std::array states{bytes[vertex], next[bytes[vertex]]};
      bytes[vertex] = states[has_one(Local(vertex)) ? 1 : 0];
    }
  }
  void settle(Local vertex, bool is_core) { store(bytes_[vertex], is_core ? kCore : kNonCore); }
  /// Collective. Replaces each ghost's byte by its owner's.
  void update_ghosts(Comm& comm, const Halo& halo);

  [[nodiscard]] u32 min_similar() const { return min_similar_; }
  [[nodiscard]] bool in_doubt(Local vertex) const { return (load(bytes_[vertex]) & kInDoubt) != 0; }
  [[nodiscard]] bool is_core(Local vertex) const { return load(bytes_[vertex]) == kCore; }

  /// By local index. While threads may be applying verdicts, read them with `load`.
  [[nodiscard]] const u8* states() const { return bytes_.data(); }
  [[nodiscard]] EitherEndHas either_in_doubt() const { return {bytes_.data(), kInDoubt}; }
  [[nodiscard]] EitherEndHas either_is_core() const { return {bytes_.data(), kCore}; }

 private:
  u32 min_similar_;
  Array<u8> bytes_;
  /// By state: the one after a dissimilar edge, and after a similar one.
  std::array<std::array<u8, 256>, 2> next_{};
};

}  // namespace shardscan
