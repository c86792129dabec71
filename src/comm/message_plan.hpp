#pragma once

#include <span>
#include <vector>

#include "comm/comm.hpp"

// The protocol under comm/halo.hpp and comm/row_pull.hpp. Both ends of every message know of it in
// advance, so a round has no collective, and only neighbouring ranks communicate. While a rank uses
// round k, round k + 1 is in flight.
namespace shardscan {

/// A message about the entries from `begin` to `end` of an array that its user knows.
struct PlannedMessage {
  int peer;
  u32 round;
  u64 begin, end;
  u64 most_bytes;
};

/// Gives one pair of ranks' messages, in their order, an even share of their bytes in each round.
/// So every round takes the same part of every rank's traffic, however uneven that is.
void spread_over_rounds(std::span<PlannedMessage> messages, u32 rounds);

struct MessagePlan {
  /// A pair of ranks must list its messages alike on both sides.
  std::vector<PlannedMessage> outgoing, incoming;
  u32 rounds = 0;

  /// Puts both lists in the order in which they travel.
  void sort_by_round();
};

struct ArrivedMessage {
  const PlannedMessage* planned;
  /// Aligned to a cache line, in one buffer with the others of its round.
  const std::byte* bytes;
};

/// Collective, for a sorted plan. pack(message, room) runs on all threads, and returns the end of
/// the one or more bytes that it wrote; it may overwrite kReadSlack bytes beyond `most_bytes`.
/// use(round, messages) runs on the main thread for every round, even an empty one. Neither may
/// communicate.
void run_message_plan(Comm& comm, const MessagePlan& plan,
                      FunctionRef<std::byte*(const PlannedMessage&, std::byte*)> pack,
                      FunctionRef<void(u32, std::span<const ArrivedMessage>)> use);

/// An MPI tag that comm/rounds.cpp does not use.
inline constexpr int kPlannedTag = 64;

}  // namespace shardscan
