#pragma once

#include <vector>

#include "comm/outbox.hpp"

namespace shardscan {

/// A buffer that is reused from round to round, so that its pages are touched once.
class RoundBuffer {
 public:
  explicit RoundBuffer(size_t usual_bytes) : usual_bytes_(usual_bytes) {}

  /// At least `bytes`, with any contents.
  std::byte* provide(size_t bytes);
  /// The same without room to grow, for an exchange whose largest round is known.
  std::byte* provide_just(size_t bytes);
  /// Gives back what an unusually long message took.
  void shrink();

 private:
  size_t usual_bytes_;
  Array<std::byte> bytes_;
};

/// Opens each block of records in a message, so that threads can index the blocks side by side.
struct BlockHeader {
  u64 bytes;
  u32 records, answers;
};

/// What a rank sends in one round, by receiver, with the request ids and room for the answers.
struct SendBuffer {
  SendBuffer(int ranks, size_t usual_bytes)
      : buffer(usual_bytes), starts(ranks + 1), first_request_ids(ranks + 1) {}

  [[nodiscard]] std::span<const std::byte> messages_to(int rank) const {
    return {messages + starts[rank], messages + starts[rank + 1]};
  }
  [[nodiscard]] std::span<std::byte> answers_from(int rank) const {
    return {answers + first_request_ids[rank] * answer_bytes,
            answers + first_request_ids[rank + 1] * answer_bytes};
  }
  void clear() {
    std::ranges::fill(starts, 0);
    std::ranges::fill(first_request_ids, 0);
  }

  RoundBuffer buffer;
  std::vector<u64> starts, first_request_ids;
  std::byte *messages = nullptr, *answers = nullptr;
  u64* request_ids = nullptr;
  size_t answer_bytes = 0;
};

/// Has a rank's threads write the items of an exchange, a round's worth at a time.
class Packer {
 public:
  /// A round holds about `round_bytes` of messages, request ids and answers, to whichever ranks.
  Packer(const Comm& comm, size_t round_bytes);

  void start(size_t items, size_t answer_bytes);
  [[nodiscard]] bool has_items() const;
  /// Has fill(outbox) write items until the round is full or none is left.
  void pack(FunctionRef<void(Outbox&)> fill, SendBuffer& sent);

 private:
  void write(FunctionRef<void(Outbox&)> fill);
  void gather(SendBuffer& sent);

  const Team& team_;
  size_t ranks_, round_bytes_, answer_bytes_ = 0;
  PerThread<Outbox> outboxes_;
  Outbox::Supply supply_;
  /// One for each writer. There are several writers for each thread, so that threads end together.
  std::vector<Outbox::Claim> claims_;
};

}  // namespace shardscan
