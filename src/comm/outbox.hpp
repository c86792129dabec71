#pragma once

#include <array>
#include <numeric>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/array.hpp"
#include "comm/comm.hpp"

namespace shardscan {

/// A record opens with its length in words and its number of answers: in the halves of one word, or
/// after this mark in two words and one.
inline constexpr u32 kLongRecord = ~u32{0};

/// Where one thread writes the messages of an exchange. It has a queue for each rank. The queues
/// take their blocks from a pool that all threads share, so uneven traffic wastes no memory.
class Outbox {
 public:
  explicit Outbox(const Comm& comm) : ranks_(comm.size()), queues_(2 * ranks_) {}

  template <class Message>
  void send(int rank, const Message& message) {
    std::memcpy(reserve(rank, sizeof(Message)), &message, sizeof(Message));
  }

  /// Room for a record of any length, which is to get `answers` answers.
  std::span<u32> record(int rank, size_t words, u32 answers = 0) {
    const size_t opening = std::max<size_t>(words, answers) < 0xFFFF ? 1 : 4;
    auto* room = reinterpret_cast<u32*>(reserve(rank, (opening + words) * sizeof(u32)));
    ++queues_[rank].records;
    queues_[rank].answers += answers;
    if (opening == 1) [[likely]] {
      room[0] = answers << 16 | static_cast<u32>(words);
    } else {
      std::ranges::copy(std::array{kLongRecord, high_half(words), low_half(words), answers}, room);
    }
    return {room + opening, words};
  }

  /// Expects one more answer from `rank`, which is handed over with `request_id`. The id is not
  /// sent.
  void await(int rank, u64 request_id) { *await_all(rank, 1) = request_id; }
  /// Room for the request ids of the next `count` answers.
  u64* await_all(int rank, size_t count) {
    room_ -= static_cast<std::int64_t>(count * answer_bytes_);
    return reinterpret_cast<u64*>(reserve(ranks_ + rank, count * sizeof(u64)));
  }

  template <class Question>
  void ask(int rank, const Question& question, u64 request_id) {
    send(rank, question);
    await(rank, request_id);
  }

  /// Sends each message to rank_of(message). Faster than one by one: finding the ranks does not
  /// wait for the stores (see base/loops.hpp). With `first_request_id` they are questions, whose
  /// request ids count up from it.
  template <class Message, class RankOf>
  void send_all(std::span<const Message> messages, const RankOf& rank_of,
                std::optional<u64> first_request_id = {}) {
    if (messages.empty()) return;
    if (ranks_ == 1) {
      std::memcpy(reserve(0, messages.size_bytes()), messages.data(), messages.size_bytes());
      if (!first_request_id) return;
      u64* request_ids = await_all(0, messages.size());
      return std::iota(request_ids, request_ids + messages.size(), *first_request_id);
    }
    std::array<int, 64> ranks;
    for (size_t from = 0; from < messages.size(); from += ranks.size()) {
      const size_t count = std::min(ranks.size(), messages.size() - from);
      for (size_t at = 0; at < count; ++at) ranks[at] = rank_of(messages[from + at]);
      for (size_t at = 0; at < count; ++at) {
        send(ranks[at], messages[from + at]);
        if (first_request_id) await(ranks[at], *first_request_id + from + at);
      }
    }
  }

  // An item that may write much, such as a very long list to every rank, goes in steps: it starts
  // at `bookmark()`, and once the outbox `is_full()` it returns after `pause(where to go on)`. It
  // is then called again, perhaps on another thread.
  [[nodiscard]] u64 bookmark() const { return bookmark_; }
  [[nodiscard]] bool is_full() const { return room_ <= 0; }
  void pause(u64 bookmark) { claim_ = {claim_.next - 1, claim_.end, bookmark}; }

  /// The next item to write, or false when it is time to stop.
  bool next_item(size_t& item) {
    if (is_full() || (claim_.next == claim_.end && !claim_items())) return false;
    item = claim_.next++;
    bookmark_ = std::exchange(claim_.bookmark, 0);
    return true;
  }

  /// The thread that is writing, for indexing scratch space.
  [[nodiscard]] int thread() const { return thread_; }

 private:
  friend class Packer;

  /// A chunk of items that one writer has claimed.
  struct Claim {
    size_t next = 0, end = 0;
    u64 bookmark = 0;
  };
  /// The block that is being filled. The queues of messages come first, then those of request ids.
  struct Queue {
    std::byte *begin = nullptr, *next = nullptr, *end = nullptr;
    u32 records = 0, answers = 0;
  };
  struct Block {
    std::span<const std::byte> bytes;
    u32 queue, records, answers;
  };
  /// The pool of blocks and of items that a rank's outboxes share.
  struct Supply {
    Array<std::byte> store;
    size_t block_bytes = 0, store_used = 0;
    size_t items = 0, items_per_claim = 1, items_claimed = 0;
  };

  std::byte* reserve(size_t queue_index, size_t bytes) {
    Queue& queue = queues_[queue_index];
    if (static_cast<size_t>(queue.end - queue.next) < bytes) [[unlikely]]
      open_block(queue_index, bytes);
    room_ -= static_cast<std::int64_t>(bytes);
    return std::exchange(queue.next, queue.next + bytes);
  }
  void open_block(size_t queue_index, size_t least_bytes);
  void close_block(size_t queue_index);
  bool claim_items();

  size_t ranks_;
  std::vector<Queue> queues_;
  std::vector<Block> blocks_;
  /// Blocks for which the pool had no room.
  std::vector<Array<std::byte>> overflow_;
  Supply* supply_ = nullptr;
  int thread_ = 0;
  size_t answer_bytes_ = 0;

  // Of the current turn.
  std::int64_t room_ = 0;
  size_t claims_left_ = 0;
  Claim claim_;
  u64 bookmark_ = 0;
};

/// Writes a record that holds `text` and one number.
void send_text(Outbox& out, int rank, u64 number, std::string_view text, u32 answers = 0);

}  // namespace shardscan
