#pragma once

#include <array>
#include <numeric>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/array.hpp"
#include "comm/comm.hpp"
#include "comm/transfer.hpp"

// The one way that bulk data moves between ranks.
//
// The caller names a number of items and a function that writes an item's messages. All threads
// work through the items until a lane to some rank is full; the lanes are then swapped by one
// all-to-all, and that round travels while the one before it is being used. Memory stays within
// the rank's buffer, plus one item's messages for each thread and peer, so items should be small.
// Messages arrive in no particular order, and the callbacks must not communicate.
namespace shardscan {

/// Where one thread writes its messages.
class Outbox {
 public:
  explicit Outbox(const Comm& comm);

  template <class Message>
  void send(int rank, const Message& message) {
    std::memcpy(reserve(rank, sizeof(Message)), &message, sizeof(Message));
  }

  /// Room for a record of any length, which is to get `answers` answers.
  std::span<u32> record(int rank, size_t words, u32 answers = 0) {
    auto* header = reinterpret_cast<u32*>(reserve(rank, (kHeaderWords + words) * sizeof(u32)));
    header[0] = low_half(words);
    header[1] = high_half(words);
    header[2] = answers;
    return {header + kHeaderWords, words};
  }

  /// Declares that the next answer due from `rank` is to be handed over with `ticket`, which stays
  /// on this rank.
  void await(int rank, u64 ticket) { *await_all(rank, 1) = ticket; }
  /// Room for the tickets of the next `count` answers.
  u64* await_all(int rank, size_t count) {
    Lane& lane = lanes_[rank];
    u64* room = lane.tickets.extend(count);
    full_ |= lane.tickets.size() * sizeof(u64) >= lane_bytes_;
    return room;
  }

  template <class Question>
  void ask(int rank, const Question& question, u64 ticket) {
    send(rank, question);
    await(rank, ticket);
  }

  /// Sends each message to rank_of(message). Faster than one by one: finding the ranks does not
  /// wait for the stores (see base/loops.hpp). With `first_ticket` they are questions, whose
  /// tickets count up from it.
  template <class Message, class RankOf>
  void send_all(std::span<const Message> messages, const RankOf& rank_of,
                std::optional<u64> first_ticket = {}) {
    if (messages.empty()) return;
    if (lanes_.size() == 1) {
      std::memcpy(reserve(0, messages.size_bytes()), messages.data(), messages.size_bytes());
      if (!first_ticket) return;
      u64* tickets = await_all(0, messages.size());
      return std::iota(tickets, tickets + messages.size(), *first_ticket);
    }
    std::array<int, 64> ranks;
    for (size_t from = 0; from < messages.size(); from += ranks.size()) {
      const size_t count = std::min(ranks.size(), messages.size() - from);
      for (size_t at = 0; at < count; ++at) ranks[at] = rank_of(messages[from + at]);
      for (size_t at = 0; at < count; ++at) {
        send(ranks[at], messages[from + at]);
        if (first_ticket) await(ranks[at], *first_ticket + from + at);
      }
    }
  }

  /// The next item for this thread to write, or false when it has to stop for this round.
  bool next_item(size_t& item) {
    if (full_ || (next_ == end_ && !claim_items())) return false;
    item = next_++;
    return true;
  }

  /// The thread that is writing, for indexing scratch space.
  [[nodiscard]] int thread() const { return thread_; }

  static constexpr size_t kHeaderWords = 3;

 private:
  friend class RoundRunner;
  struct alignas(kCacheLine) Lane {
    Array<std::byte> bytes;
    Array<u64> tickets;
  };

  std::byte* reserve(int rank, size_t bytes) {
    Lane& lane = lanes_[rank];
    std::byte* room = lane.bytes.extend(bytes);
    full_ |= lane.bytes.size() >= lane_bytes_;
    return room;
  }
  bool claim_items();

  std::vector<Lane> lanes_;
  size_t lane_bytes_;
  bool full_ = false;
  int thread_ = 0;
  size_t next_ = 0, end_ = 0;
  size_t items_ = 0, items_per_claim_ = 1;
  size_t* unclaimed_ = nullptr;
};

/// What one all-to-all carried.
struct Round {
  explicit Round(int ranks) : outgoing(ranks), incoming(ranks), ticket_starts(ranks + 1) {}

  template <class Message>
  [[nodiscard]] std::span<const Message> messages() const {
    return {reinterpret_cast<const Message*>(incoming.bytes.data()),
            incoming.bytes.size() / sizeof(Message)};
  }

  Parcels outgoing, incoming;
  Array<u64> tickets;
  std::vector<u64> ticket_starts;
};

/// Kept from one exchange to the next, so that their pages are touched once.
struct ExchangeBuffers {
  explicit ExchangeBuffers(const Comm& comm);

  struct RecordPlace {
    u64 word;
    u64 first_answer;
  };

  PerThread<Outbox> outboxes;
  std::array<Round, 2> rounds;
  Parcels answers_out, answers_in;
  Array<RecordPlace> records;
};

using Record = std::span<const u32>;

/// Writes a record that holds `text` and one number.
void send_text(Outbox& out, int rank, u64 number, std::string_view text, u32 answers = 0);
inline u64 number_in(Record record) { return pack(record[0], record[1]); }
inline std::string_view text_in(Record record) {
  return {reinterpret_cast<const char*>(record.data() + 3), record[2]};
}

/// The records of one round.
class Records {
 public:
  /// Indexes `round`, and sizes the parcels for its answers.
  Records(Comm& comm, const Round& round, size_t answer_bytes);

  [[nodiscard]] size_t size() const { return places_.size(); }
  Record operator[](size_t index) const {
    const u32* header = words_ + places_[index].word;
    return {header + Outbox::kHeaderWords, pack(header[1], header[0])};
  }
  /// Where the record's answers begin among those of the round.
  [[nodiscard]] u64 first_answer(size_t index) const { return places_[index].first_answer; }

 private:
  const u32* words_;
  std::span<const ExchangeBuffers::RecordPlace> places_;
};

namespace detail {

void run_rounds(Comm& comm, size_t items, FunctionRef<void(Outbox&)> fill,
                FunctionRef<void(const Round&)> deliver);
/// Sends the buffers' answers_out back to the askers, who get them in the order of their tickets.
const std::byte* return_answers(Comm& comm, const Round& round, size_t answer_bytes);

template <class Write>
void write_rounds(Comm& comm, size_t items, const Write& write,
                  FunctionRef<void(const Round&)> deliver) {
  const auto fill = [&](Outbox& out) {
    for (size_t item = 0; out.next_item(item);) write(item, out);
  };
  run_rounds(comm, items, fill, deliver);
}

template <class Answer>
std::span<Answer> answer_space(Comm& comm) {
  Array<std::byte>& bytes = comm.buffers().answers_out.bytes;
  return {reinterpret_cast<Answer*>(bytes.data()), bytes.size() / sizeof(Answer)};
}

template <class Answer, class Take>
void hand_over_answers(Comm& comm, const Round& round, const Take& take) {
  const auto* answers =
      reinterpret_cast<const Answer*>(return_answers(comm, round, sizeof(Answer)));
  comm.team().for_each(round.tickets.size(),
                       [&](size_t index) { take(round.tickets[index], answers[index]); });
}

}  // namespace detail

/// write(item, Outbox&) runs on all threads; receive(span<const Message>) once a round.
template <class Message, class Write, class Receive>
void exchange(Comm& comm, size_t items, const Write& write, const Receive& receive) {
  detail::write_rounds(comm, items, write,
                       [&](const Round& round) { receive(round.messages<Message>()); });
}

/// As exchange, with receive(const Message&) called on all threads.
template <class Message, class Write, class Receive>
void exchange_each(Comm& comm, size_t items, const Write& write, const Receive& receive) {
  exchange<Message>(comm, items, write, [&](std::span<const Message> messages) {
    comm.team().for_each(messages.size(), [&](size_t index) { receive(messages[index]); });
  });
}

/// As exchange, for Outbox::record: receive(const Records&) is called once a round.
template <class Write, class Receive>
void exchange_records(Comm& comm, size_t items, const Write& write, const Receive& receive) {
  detail::write_rounds(comm, items, write,
                       [&](const Round& round) { receive(Records(comm, round, 0)); });
}

/// A round trip for Outbox::ask. answer(span<const Question>, span<Answer>) is called once a round
/// on the rank that was asked; take(ticket, Answer) on all threads of the rank that asked.
template <class Question, class Answer, class Write, class Reply, class Take>
void ask(Comm& comm, size_t items, const Write& write, const Reply& answer, const Take& take) {
  detail::write_rounds(comm, items, write, [&](const Round& round) {
    Parcels& out = comm.buffers().answers_out;
    for (int rank = 0; rank <= comm.size(); ++rank) {
      out.starts[rank] = round.incoming.starts[rank] / sizeof(Question) * sizeof(Answer);
    }
    out.bytes.resize(out.starts.back());
    answer(round.messages<Question>(), detail::answer_space<Answer>(comm));
    detail::hand_over_answers<Answer>(comm, round, take);
  });
}

/// As ask, with answer(const Question&) called on all threads and returning the answer.
template <class Question, class Write, class Reply, class Take>
void ask_each(Comm& comm, size_t items, const Write& write, const Reply& answer, const Take& take) {
  using Answer = std::decay_t<std::invoke_result_t<Reply, Question>>;
  const auto answer_all = [&](std::span<const Question> questions, std::span<Answer> answers) {
    comm.team().for_each(questions.size(), [&](size_t i) { answers[i] = answer(questions[i]); });
  };
  ask<Question, Answer>(comm, items, write, answer_all, take);
}

/// As ask, for Outbox::record and Outbox::await: answer(const Records&, span<Answer>).
template <class Answer, class Write, class Reply, class Take>
void ask_records(Comm& comm, size_t items, const Write& write, const Reply& answer,
                 const Take& take) {
  detail::write_rounds(comm, items, write, [&](const Round& round) {
    const Records records(comm, round, sizeof(Answer));
    answer(records, detail::answer_space<Answer>(comm));
    detail::hand_over_answers<Answer>(comm, round, take);
  });
}

}  // namespace shardscan
