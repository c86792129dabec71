#include <gtest/gtest.h>

#include <numeric>

#include "base/atomic.hpp"
#include "base/fail.hpp"
#include "comm/exchange.hpp"
#include "comm/memory_check.hpp"
#include "comm/sample_sort.hpp"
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

TEST(Exchange, AnswersReachTheirTicketsWhileSomeRanksAskNothing) {
  on_all_ranks([](Comm& comm) {
    Array<u64> answers(comm.rank() % 2 == 0 ? 5000 : 0);
    ask_each<u32>(
        comm, answers.size(),
        [&](u32 item, Outbox& out) { out.ask(static_cast<int>(item % comm.size()), item, item); },
        [&](u32 question) { return pack(comm.rank(), question); },
        [&](u64 ticket, u64 answer) { answers[ticket] = answer; });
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

TEST(Transfer, GoesInPiecesPastTheLimitOfOneCall) {
  on_all_ranks([](Comm& comm) {
    Parcels outgoing(comm.size()), incoming(comm.size());
    for (int peer = 0; peer < comm.size(); ++peer) {
      for (int at = 0; peer != comm.rank() && at < 1000 + peer; ++at)
        outgoing.bytes.push_back(static_cast<std::byte>(at + comm.rank()));
      outgoing.starts[peer + 1] = outgoing.bytes.size();
    }
    expect_parcels(comm, outgoing, 0, incoming);
    Transfer(comm, outgoing, incoming, 300).wait();
    EXPECT_EQ(incoming.bytes.size(), (comm.size() - 1) * (1000U + comm.rank()));
    for (int peer = 0; peer < comm.size(); ++peer) {
      for (u64 at = 0; at < incoming.bytes_of(peer); ++at) {
        EXPECT_EQ(incoming.bytes[incoming.starts[peer] + at], static_cast<std::byte>(at + peer));
      }
    }
  });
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

TEST(Memory, AJobThatCannotFitIsRefusedWithItsNeed) {
  EXPECT_NE(failure_of([](Comm& comm) {
              require_memory(comm, 0x1p55, "this");
            }).find("needs at least 32.0 PiB"),
            std::string::npos);
}

TEST(SampleSort, GivesEachKeyItsPlace) {
  on_all_ranks([](Comm& comm) {
    constexpr u64 kTotal = 10007;
    Array<u64> keys;
    for (u64 index = comm.rank(); index < kTotal; index += comm.size())
      keys.push_back(index * 977 % kTotal * 3);
    const auto sorted = sample_sort(comm, keys);
    for (size_t at = 0; at < keys.size(); ++at) EXPECT_EQ(sorted.places[at], keys[at] / 3);
    for (size_t at = 0; at < sorted.keys.size(); ++at)
      EXPECT_EQ(sorted.keys[at], 3 * (sorted.partition.first() + at));
    EXPECT_LT(sorted.keys.size(), 2 * kTotal / comm.size());
  });
}

}  // namespace
}  // namespace shardscan
