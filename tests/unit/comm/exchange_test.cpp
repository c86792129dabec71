#include <gtest/gtest.h>

#include <numeric>

#include "base/atomic.hpp"
#include "base/fail.hpp"
#include "comm/exchange.hpp"
#include "comm/transfer.hpp"
#include "support/harness.hpp"

namespace shardscan {
namespace {

TEST(Exchange, KeepsToTheBufferWhenEveryoneSendsToOneRank) {
  on_all_ranks([](Comm& comm) {
    constexpr u64 kItems = 30000;
    u64 sum = 0, largest_round = 0;
    exchange<u64>(
        comm, kItems, [](u64 item, Outbox& out) { out.send(0, item); },
        [&](std::span<const u64> values) {
          sum = std::accumulate(values.begin(), values.end(), sum);
          largest_round = std::max(largest_round, values.size_bytes());
        });
    EXPECT_EQ(sum, comm.rank() == 0 ? comm.size() * kItems * (kItems - 1) / 2 : 0);
    EXPECT_LE(largest_round, comm.buffer_bytes() / 8);
  });
}

TEST(Exchange, AnswersReachTheirRequestsWhileSomeRanksAskNothing) {
  on_all_ranks([](Comm& comm) {
    Array<u64> answers(comm.rank() % 2 == 0 ? 5000 : 0);
    ask_each<u32>(
        comm, answers.size(),
        [&](u32 item, Outbox& out) { out.ask(static_cast<int>(item % comm.size()), item, item); },
        [&](u32 question) { return pack(comm.rank(), question); },
        [&](u64 request_id, u64 answer) { answers[request_id] = answer; });
    for (u32 item = 0; item < answers.size(); ++item)
      EXPECT_EQ(answers[item], pack(item % comm.size(), item));
  });
}

TEST(Exchange, CarriesARecordLargerThanTheBuffer) {
  on_all_ranks([](Comm& comm) {
    const std::string text(3 * comm.buffer_bytes() + 1, 'x');
    std::string received;
    exchange_records(
        comm, 1,
        [&](size_t, Outbox& out) { send_text(out, (comm.rank() + 1) % comm.size(), 7, text); },
        [&](const Records& records) { received = text_in(records[0]); });
    EXPECT_TRUE(received == text);
  });
}

// Each rank sends all that it has to the next, so one lane takes the whole of every round.
TEST(Exchange, TakesRoundsByTheBytesOfARankAndNotOfItsFullestQueue) {
  const auto count_rounds = [](Comm& comm) {
    constexpr u64 kItems = 50000;
    const u64 before = comm.traffic().rounds;
    const Array<u64> arrived = exchange_all<u64>(comm, kItems, [&](u64 item, Outbox& out) {
      out.send((comm.rank() + 1) % comm.size(), item);
    });
    EXPECT_EQ(std::accumulate(arrived.begin(), arrived.end(), u64{0}), kItems * (kItems - 1) / 2);
    EXPECT_LE(comm.traffic().rounds - before, kItems * sizeof(u64) / (comm.buffer_bytes() / 16));
  };
  on_all_ranks(count_rounds);
}

TEST(Exchange, AnItemThatPausesKeepsToTheBufferAndGoesOnWhereItStopped) {
  on_all_ranks([](Comm& comm) {
    constexpr u64 kMessages = 20000, kItems = 3;
    const auto write = [&](size_t, Outbox& out) {
      for (u64 at = out.bookmark(); at < kMessages; ++at) {
        if (out.is_full()) return out.pause(at);
        out.send(static_cast<int>(at % comm.size()), at);
      }
    };
    u64 sum = 0;
    exchange<u64>(comm, kItems, write, [&](std::span<const u64> values) {
      sum = std::accumulate(values.begin(), values.end(), sum);
      EXPECT_LE(values.size_bytes(), comm.buffer_bytes() / 8);
    });
    EXPECT_EQ(comm.sum(sum), comm.size() * kItems * kMessages * (kMessages - 1) / 2);
  });
}

TEST(Exchange, AnswersRecordsOfEveryLength) {
  on_all_ranks([](Comm& comm) {
    const std::vector<u32> lengths{0, 1, 5, 0xFFFE, 0xFFFF, 0x10000, 3};
    Array<u64> sums(lengths.size());
    const auto write = [&](size_t item, Outbox& out) {
      const int rank = static_cast<int>(item % comm.size());
      std::ranges::fill(out.record(rank, lengths[item], lengths[item]), item);
      std::fill_n(out.await_all(rank, lengths[item]), lengths[item], item);
    };
    const auto answer = [](const Records& records, std::span<u32> answers) {
      for (size_t at = 0; at < records.size(); ++at)
        std::ranges::copy(records[at], answers.begin() + records.first_answer(at));
    };
    ask_records<u32>(comm, lengths.size(), write, answer,
                     [&](u64 item, u32 word) { fetch_add(sums[item], word + 1); });
    for (size_t item = 0; item < lengths.size(); ++item)
      EXPECT_EQ(sums[item], lengths[item] * (item + 1));
  });
}

TEST(Transfer, GoesInPiecesPastTheLimitOfOneCallAndTellsWhatDidNotArrive) {
  on_all_ranks([](Comm& comm) {
    const int next = (comm.rank() + 1) % comm.size(),
              last = (comm.rank() + comm.size() - 1) % comm.size();
    std::vector<std::byte> sent(1000), received(sent.size());
    for (size_t at = 0; at < sent.size(); ++at) sent[at] = static_cast<std::byte>(at + comm.rank());
    Transfer transfer(comm, 300);
    transfer.receive(last, 0, received);
    transfer.send(next, 0, sent);
    EXPECT_TRUE(transfer.wait());
    for (size_t at = 0; at < sent.size(); ++at)
      EXPECT_EQ(received[at], static_cast<std::byte>(at + last));

    transfer.receive(last, 0, received);
    transfer.withhold(next, 0, sent.size());
    EXPECT_FALSE(transfer.wait());
    if (comm.size() == 1) return;
    sent.resize(kMiB);
    Transfer whole(comm);
    whole.refuse(last, 0, sent.size());
    whole.send(next, 0, sent);
    EXPECT_FALSE(whole.wait());
  });
}

TEST(Failure, WhileAnsweringHandsNobodyAnAnswerThatWasNotGiven) {
  for (const u32 fatal : {0, 9000, 19999}) {
    const std::string message = failure_of([&](Comm& comm) {
      ask_each<u32>(
          comm, 20000, [&](u32 item, Outbox& out) { out.ask(comm.size() / 2, item, item); },
          [&](u32 item) {
            if (item == fatal) fail("tripped");
            return ~item;
          },
          [](u64 item, u32 answer) { EXPECT_EQ(answer, ~low_half(item)); });
    });
    EXPECT_EQ(message, "tripped");
  }
}

TEST(Failure, OnOneThreadInTheMiddleOfAnExchangeReachesEveryRank) {
  for (const bool while_writing : {true, false}) {
    const std::string message = failure_of([&](Comm& comm) {
      const auto trip = [&](bool here, u64 item) {
        if (here && item == 9000 && comm.rank() == comm.size() - 1) fail("tripped");
      };
      const auto write = [&](u64 item, Outbox& out) {
        trip(while_writing, item);
        out.send(comm.size() - 1, item);
      };
      exchange_each<u64>(comm, 20000, write, [&](u64 item) { trip(!while_writing, item); });
      comm.max(1);
    });
    EXPECT_EQ(message, "tripped");
  }
}

TEST(Failure, OfSeveralRanksIsTheLowestOnes) {
  EXPECT_EQ(failure_of([](Comm& comm) { fail("rank {}", comm.rank()); }), "rank 0");
}

}  // namespace
}  // namespace shardscan
