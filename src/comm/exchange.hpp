#pragma once

#include <span>

#include "comm/records.hpp"
#include "comm/rounds.hpp"

// The all-to-all, for messages that may go to any rank. Values and rows of neighbours go by
// comm/halo.hpp and comm/row_pull.hpp instead.
//
// The caller names a number of items and a function that writes an item's messages. All threads
// work through the items until the rank has a round's worth, to whichever ranks, and rounds are in
// flight while later ones are written and earlier ones used. Memory stays within the rank's buffer,
// plus what the items in progress write, so an item should be small or go in steps (Outbox::pause).
// Messages arrive in no particular order, and the callbacks must not communicate.
namespace shardscan {
namespace detail {

template <class T, class Byte>
std::span<T> span_of(std::span<Byte> bytes) {
  return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
}

template <class Write>
auto filler(const Write& write) {
  return [&write](Outbox& out) {
    for (size_t item = 0; out.next_item(item);) write(item, out);
  };
}

template <class Write, class Receive>
void send_bytes(Comm& comm, size_t items, const Write& write, const Receive& receive) {
  run_rounds(comm, items,
             {filler(write),
              [&](std::span<const std::byte> bytes, std::span<std::byte>) { receive(bytes); },
              [](std::span<const u64>, const std::byte*) {}, 0});
}

template <class Answer, class Write, class Reply, class Take>
void ask_bytes(Comm& comm, size_t items, const Write& write, const Reply& answer,
               const Take& take) {
  const auto serve = [&](std::span<const std::byte> questions, std::span<std::byte> answers) {
    answer(questions, span_of<Answer>(answers));
  };
  const auto take_all = [&](std::span<const u64> request_ids, const std::byte* bytes) {
    const auto* const answers = reinterpret_cast<const Answer*>(bytes);
    comm.team().for_each(request_ids.size(),
                         [&](size_t at) { take(request_ids[at], answers[at]); });
  };
  run_rounds(comm, items, {filler(write), serve, take_all, sizeof(Answer)});
}

}  // namespace detail

/// write(item, Outbox&) runs on all threads; receive(span<const Message>) on the main one, for the
/// messages that have arrived together.
template <class Message, class Write, class Receive>
void exchange(Comm& comm, size_t items, const Write& write, const Receive& receive) {
  detail::send_bytes(comm, items, write, [&](std::span<const std::byte> bytes) {
    receive(detail::span_of<const Message>(bytes));
  });
}

/// As exchange, with receive(const Message&) called on all threads.
template <class Message, class Write, class Receive>
void exchange_each(Comm& comm, size_t items, const Write& write, const Receive& receive) {
  exchange<Message>(comm, items, write, [&](std::span<const Message> messages) {
    comm.team().for_each(messages.size(), [&](size_t index) { receive(messages[index]); });
  });
}

/// As exchange, and returns all that arrives.
template <class Message, class Write>
Array<Message> exchange_all(Comm& comm, size_t items, const Write& write) {
  auto all = Array<Message>::uninitialized();
  exchange<Message>(comm, items, write,
                    [&](std::span<const Message> arrived) { comm.team().append(all, arrived); });
  return all;
}

/// As exchange, for Outbox::record: receive(const Records&).
template <class Write, class Receive>
void exchange_records(Comm& comm, size_t items, const Write& write, const Receive& receive) {
  detail::send_bytes(comm, items, write,
                     [&](std::span<const std::byte> bytes) { receive(Records(comm, bytes)); });
}

/// A round trip for Outbox::ask. answer(span<const Question>, span<Answer>) is called on the rank
/// that was asked, and take(request_id, Answer) on all threads of the rank that asked.
template <class Question, class Answer, class Write, class Reply, class Take>
void ask(Comm& comm, size_t items, const Write& write, const Reply& answer, const Take& take) {
  const auto reply = [&](std::span<const std::byte> bytes, std::span<Answer> answers) {
    answer(detail::span_of<const Question>(bytes), answers);
  };
  detail::ask_bytes<Answer>(comm, items, write, reply, take);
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
  const auto reply = [&](std::span<const std::byte> bytes, std::span<Answer> answers) {
    answer(Records(comm, bytes), answers);
  };
  detail::ask_bytes<Answer>(comm, items, write, reply, take);
}

}  // namespace shardscan
