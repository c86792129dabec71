#pragma once

#include <vector>

#include "comm/outbox.hpp"

namespace shardscan {

/// A buffer that is used again and again, so that its pages are touched once.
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

/// Opens each block of records in a parcel, so that threads can index the blocks side by side.
struct BlockHeader {
  u64 bytes;
  u32 records, answers;
};

/// What a rank sends in one round, by receiver, with the tickets and room for the answers.
struct Parcels {
  Parcels(int ranks, size_t usual_bytes)
      : buffer(usual_bytes), starts(ranks + 1), first_tickets(ranks + 1) {}

  [[nodiscard]] std::span<const std::byte> messages_to(int rank) const {
    return {messages + starts[rank], messages + starts[rank + 1]};
  }
  [[nodiscard]] std::span<std::byte> answers_from(int rank) const {
    return {answers + first_tickets[rank] * answer_bytes,
            answers + first_tickets[rank + 1] * answer_bytes};
  }
  void clear() {
    std::ranges::fill(starts, 0);
    std::ranges::fill(first_tickets, 0);
  }

  RoundBuffer buffer;
  std::vector<u64> starts, first_tickets;
  std::byte *messages = nullptr, *answers = nullptr;
  u64* tickets = nullptr;
  size_t answer_bytes = 0;
};

/// Has a rank's threads write the items of an exchange, a round's worth at a time.
class Packer {
 public:
  /// A round holds about `round_bytes` of messages, tickets and answers, to whichever ranks.
  Packer(const Comm& comm, size_t round_bytes);

  void start(size_t items, size_t answer_bytes);
  [[nodiscard]] bool has_items() const;
  /// Has fill(outbox) write items until the round is full or none is left.
  void pack(FunctionRef<void(Outbox&)> fill, Parcels& parcels);

 private:
  void write(FunctionRef<void(Outbox&)> fill);
  void gather(Parcels& parcels);

  const Team& team_;
  size_t ranks_, round_bytes_, answer_bytes_ = 0;
  PerThread<Outbox> outboxes_;
  Outbox::Supply supply_;
  /// One for each writer. There are several writers for each thread, so that threads end together.
  std::vector<Outbox::Claim> claims_;
};

}  // namespace shardscan
