#include "scan/cores/core_status.hpp"

#include <gtest/gtest.h>

#include <random>

#include "support/harness.hpp"

namespace shardscan {
namespace {

/// Each rank has `own` vertices, and the next rank's as its ghosts.
struct Ring {
  Ring(Comm& comm, Vertex own)
      : owners(Partition::of_counts(comm, own)),
        halo(comm, owners, comm.team().tabulate<Vertex>(own, [&](size_t at) {
          return (owners.first() + own + at) % owners.total();
        })) {}

  [[nodiscard]] CoreStatus status(const Team& team, u32 min_similar,
                                  std::span<const u32> open) const {
    EdgeTally tally(team, halo.size(), CoreStatus::saturation_count(min_similar));
    tally.set(Local(0), open);
    return {team, halo, min_similar, tally};
  }

  const Partition owners;
  const Halo halo;
};

// Every order of every choice of verdicts, for up to nine edges.
TEST(CoreStatus, SettlesAVertexAtTheVerdictThatDecidesIt) {
  on_all_ranks([](Comm& comm) {
    const Ring ring(comm, 1);
    for (u32 min_similar = 1; min_similar <= 6; ++min_similar) {
      for (u32 open = 0; open <= 9; ++open) {
        for (u32 verdicts = 0; verdicts < 1U << open; ++verdicts) {
          CoreStatus status = ring.status(comm.team(), min_similar, std::array{open});
          for (u32 given = 0, similar = 0; given <= open; ++given) {
            const bool is_core = similar >= min_similar,
                       may_be_core = similar + open - given >= min_similar;
            EXPECT_EQ(status.is_core(Local(0)), is_core);
            EXPECT_EQ(status.in_doubt(Local(0)), may_be_core && !is_core);
            const bool is_similar = (verdicts >> given & 1) != 0;
            const CoreStatus::Counter count(status);
            count(Local(0), is_similar);
            similar += is_similar ? 1 : 0;
          }
        }
      }
    }
  });
}

// The counts are past what a byte holds, and the threads overwrite each other.
TEST(CoreStatus, NeverSettlesAVertexWrongly) {
  constexpr Vertex kVertices = 64;
  const auto check = [](Comm& comm) {
    const Ring ring(comm, kVertices);
    std::mt19937_64 random(comm.rank());
    for (const u32 min_similar : {1, 4, 30, 127, 128, 400}) {
      std::vector<u32> open(kVertices), similar(kVertices);
      std::vector<std::pair<Local, bool>> verdicts;
      for (Vertex vertex = 0; vertex < kVertices; ++vertex) {
        similar[vertex] = min_similar - 1 + random() % 2;
        open[vertex] = similar[vertex] + random() % (1 + 8 * vertex);
        for (u32 edge = 0; edge < open[vertex]; ++edge)
          verdicts.emplace_back(Local(vertex), edge < similar[vertex]);
      }
      std::ranges::shuffle(verdicts, random);
      CoreStatus status = ring.status(comm.team(), min_similar, open);
      comm.team().run(verdicts.size(), [&, count = CoreStatus::Counter(status)](size_t at, int) {
        const auto [vertex, is_similar] = verdicts[at];
        count(vertex, is_similar);
        const u8 wrong = similar[vertex] >= min_similar ? CoreStatus::kNonCore : CoreStatus::kCore;
        EXPECT_NE(load(status.states()[vertex]), wrong);
      });
    }
  };
  on_all_ranks(check, 4);
}

TEST(CoreStatus, GhostsTakeTheirOwnersStates) {
  on_all_ranks([](Comm& comm) {
    const Ring ring(comm, 3);
    CoreStatus status = ring.status(comm.team(), 2, std::array{5U, 5U, 5U});
    status.update_ghosts(comm, ring.halo);
    status.settle(Local(0), true);
    status.settle(Local(1), false);
    status.update_ghosts(comm, ring.halo);
    for (Vertex vertex = 0; vertex < ring.halo.size(); ++vertex) {
      EXPECT_EQ(status.is_core(Local(vertex)), vertex % 3 == 0);
      EXPECT_EQ(status.in_doubt(Local(vertex)), vertex % 3 == 2);
    }
  });
}

TEST(EdgeTally, CountsExactlyUpToEnoughFromAllThreadsAndRanks) {
  const auto check = [](Comm& comm) {
    const Ring ring(comm, 300);
    for (const u32 enough : {255, 256}) {
      EdgeTally tally(comm.team(), ring.halo.size(), enough);
      comm.team().run(300, [&](size_t step, int) {
        for (Vertex vertex = 0; vertex < ring.halo.size(); ++vertex)
          tally.add(Local(vertex), step < vertex % 300 ? 1 : 0);
      });
      tally.move_from_ghosts(comm, ring.halo, [](Local) {});
      for (Vertex vertex = 0; vertex < ring.halo.size(); ++vertex) {
        const u32 edges = vertex >= 300 ? 0 : vertex * (comm.size() > 1 ? 2 : 1);
        EXPECT_EQ(std::min(tally[Local(vertex)], enough), std::min(edges, enough));
      }
    }
  };
  on_all_ranks(check, 4);
}

}  // namespace
}  // namespace shardscan
