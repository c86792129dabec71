#pragma once

#include <span>
#include <vector>

#include "comm/packer.hpp"

// The protocol under comm/exchange.hpp: an all-to-all in rounds, four of which are under way at
// once. While a rank writes round k, the sizes of k - 1 and the messages of k - 2 travel, and the
// answers to k - 3 come back. So each wait is for what its peers did a whole round earlier.
namespace shardscan {

struct ExchangeBuffers {
  explicit ExchangeBuffers(const Comm& comm);

  /// Gives back what unusually long messages took.
  void shrink();

  /// What the buffer allows a rank to send in one round, and what it usually sends.
  u64 most_round_bytes, round_bytes;
  /// The most that it receives at once. Beyond that, it receives from a few senders at a time.
  size_t inbox_bytes;
  Packer packer;
  std::vector<SendBuffer> send_buffers;
  std::vector<RoundBuffer> inboxes;
  RoundBuffer record_places;
};

/// The callbacks of one exchange.
struct ExchangeSteps {
  FunctionRef<void(Outbox&)> fill;
  /// Uses the messages of one or more senders, and writes any answers to them.
  FunctionRef<void(std::span<const std::byte> messages, std::span<std::byte> answers)> serve;
  FunctionRef<void(std::span<const u64> request_ids, const std::byte* answers)> take;
  size_t answer_bytes;
};

void run_rounds(Comm& comm, size_t items, const ExchangeSteps& steps);

}  // namespace shardscan
