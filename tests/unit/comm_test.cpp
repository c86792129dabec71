#include <gtest/gtest.h>

#include <numeric>

#include "base/atomic.hpp"
#include "base/fail.hpp"
#include "comm/common_keys.hpp"
#include "comm/exchange.hpp"
#include "comm/global_values.hpp"
#include "comm/memory_check.hpp"
#include "comm/renumbering.hpp"
#include "comm/sample_sort.hpp"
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

// Each rank sends all that it has to the next, so one lane takes the whole of every round.
TEST(Exchange, TakesRoundsByTheBytesOfARankAndNotOfItsFullestLane) {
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

TEST(GlobalValues, AreTheSameWhetherCopiedOrAskedFor) {
  on_all_ranks([](Comm& comm) {
    const Partition owners = Partition::of_counts(comm, comm.rank() == 1 ? 0 : 101 + comm.rank());
    for (const u64 lookups : {u64{0}, u64{1} << 30}) {
      GlobalValues<Vertex> values(comm, owners, lookups,
                                  [&](Vertex v) { return 3 * (owners.first() + v); });
      EXPECT_EQ(values.is_replicated(), lookups > 0 || comm.size() == 1);
      values.update(comm, 4, 3, [&](Vertex v) { return values.own()[v] + 1; });
      Array<Vertex> found = comm.team().tabulate<Vertex>(owners.total(), std::identity());
      values.look_up(comm, found, found.data());
      for (Vertex v = 0; v < found.size(); ++v) EXPECT_EQ(found[v], 3 * v + (v % 4 == 3 ? 1 : 0));
    }
  });
}

TEST(CommonKeys, AKeyThatMostItemsShareCostsFewMessages) {
  const auto check = [](Comm& comm) {
    constexpr size_t kItems = 40000;
    const Partition owners = Partition::even(comm, 100);
    const auto key_at = [](size_t at) {
      return at % 1000 == 0 ? at / 1000 : at % 7 == 0 ? kNoVertex : 99;
    };
    std::array<u64, 100> expected{};
    for (size_t at = 0; at < kItems; ++at) {
      if (key_at(at) != kNoVertex) expected.at(key_at(at)) += comm.size() * at;
    }
    Array<u128> sums(owners.count());
    add_by_key(comm, owners, kItems, key_at, std::identity(), sums);
    Array<u64> found(kItems);
    look_up_keys(
        comm, owners, kItems, key_at, [&](Vertex index) { return static_cast<u64>(sums[index]); },
        [&](size_t at, u64 sum) { found[at] = sum; });
    for (size_t at = 0; at < kItems; ++at)
      EXPECT_EQ(found[at], key_at(at) == kNoVertex ? 0 : expected.at(key_at(at)));
    EXPECT_LT(comm.traffic().bytes_sent, kItems / 4);
  };
  on_all_ranks(check, 2, 16 * kMiB);
}

TEST(Renumbering, CountsTheBitsThatAnyRankNamed) {
  on_all_ranks([](Comm& comm) {
    Array<Vertex> named;
    for (Vertex at = comm.rank(); at < 3000; at += comm.size()) named.push_back(at * at / 7 + at);
    const Renumbering number_of(comm, 1'300'000, named);
    EXPECT_EQ(number_of.count(), 3000U);
    const Array<u64> bits = number_of.values_numbered(comm.team(), 5, 3000);
    for (Vertex at = 5; at < 3000; ++at) {
      EXPECT_EQ(bits[at - 5], at * at / 7 + at);
      EXPECT_EQ(number_of(bits[at - 5]), at);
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

TEST(Memory, OneRanksShardThatCannotFitIsRefusedByAll) {
  const auto require = [](Comm& comm) {
    require_own_memory(comm, comm.rank() + 1 == comm.size() ? 0x1p50 : 0, "this");
  };
  EXPECT_NE(failure_of(require).find("needs at least 1.0 PiB"), std::string::npos);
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

TEST(SampleSort, KeepsEqualKeysInTheOrderOfTheirRanks) {
  on_all_ranks([](Comm& comm) {
    constexpr u64 kTotal = 9000;
    const Partition shares = Partition::even(comm, kTotal);
    const Array<Vertex> places = stable_places(
        comm, comm.team().tabulate<u64>(shares.count(),
                                        [&](size_t at) { return (shares.first() + at) % 3; }));
    for (size_t at = 0; at < places.size(); ++at)
      EXPECT_EQ(places[at], (shares.first() + at) % 3 * (kTotal / 3) + (shares.first() + at) / 3);
  });
}

}  // namespace
}  // namespace shardscan
