// The three exchanges with ghosts: the halo exchange, its reverse, and the pull of rows.
#include <gtest/gtest.h>

#include "base/fail.hpp"
#include "comm/row_pull.hpp"
#include "support/harness.hpp"

namespace shardscan {
namespace {

/// Uneven shares of positions, of which rank 1 has none. Every rank can tell who refers to which.
class Ghosted {
 public:
  explicit Ghosted(Comm& comm)
      : owners(Partition::of_counts(comm, comm.rank() == 1 ? 0 : 9000 + 37 * comm.rank())),
        halo(comm, owners, targets(comm.rank())) {
    for (Vertex at = 0; at < owners.count(); ++at) positions.push_back(owners.first() + at);
    for (Vertex at = 0; at < owners.total(); ++at) {
      if (!owners.owns(at) && refers(comm.rank(), at)) positions.push_back(at);
    }
  }

  static bool refers(int rank, Vertex position) {
    return rank != 4 && mix(pack(rank, position)) % 3 != 0;
  }
  /// Descending, and each twice.
  [[nodiscard]] Array<Vertex> targets(int rank) const {
    Array<Vertex> found;
    for (Vertex at = owners.total(); at-- > 0;) {
      if (refers(rank, at)) found.append(std::array{at, at});
    }
    return found;
  }

  const Partition owners;
  const Halo halo;
  /// By local index, as it should be.
  std::vector<Vertex> positions;
};

TEST(Halo, NumbersGhostsAfterTheOwnVerticesInAscendingOrder) {
  on_all_ranks([](Comm& comm) {
    const Ghosted shard(comm);
    EXPECT_EQ(shard.halo.size(), shard.positions.size());
    EXPECT_EQ(shard.halo.any_ghosts(), comm.size() > 1);
    const Array<Vertex> targets = shard.targets(comm.rank());
    Array<Vertex> room(targets.size());
    const Vertex* const locals = shard.halo.localised(targets, room.data());
    for (size_t at = 0; at < targets.size(); ++at) {
      EXPECT_EQ(shard.positions.at(locals[at]), targets[at]);
      EXPECT_EQ(shard.halo.is_ghost(Local(locals[at])), !shard.owners.owns(targets[at]));
    }
  });
}

TEST(Halo, CopiesTheChosenValuesToTheirGhostsAndLeavesTheRest) {
  for (const size_t buffer : {kLeastBuffer, 16 * kMiB}) {
    const auto check = [](Comm& comm) {
      const Ghosted shard(comm);
      const auto is_sent = [&](Local vertex) { return shard.positions[vertex] % 5 != 0; };
      Array<u64> values(shard.halo.size());
      for (Vertex at = 0; at < values.size(); ++at)
        values[at] = at < shard.halo.own() ? mix(shard.positions[at]) : 7;
      shard.halo.broadcast(comm, values, is_sent);
      for (Vertex at = 0; at < values.size(); ++at) {
        const bool has_value = at < shard.halo.own() || is_sent(Local(at));
        EXPECT_EQ(values[at], has_value ? mix(shard.positions[at]) : 7);
      }
    };
    on_all_ranks(check, 3, buffer);
  }
}

TEST(Halo, ItsReverseBringsEveryGhostsValueToItsOwnerOnce) {
  for (const size_t buffer : {kLeastBuffer, 16 * kMiB}) {
    const auto check = [](Comm& comm) {
      const Ghosted shard(comm);
      const auto value = [](int rank, Vertex position) { return (rank + position) % 4; };
      Array<u32> values(shard.halo.size()), sums(shard.halo.own());
      for (Vertex at = 0; at < values.size(); ++at)
        values[at] = value(comm.rank(), shard.positions[at]);
      shard.halo.reduce(comm, values, [&](Local vertex, u32 arrived) {
        EXPECT_NE(arrived, 0U);
        fetch_add(sums[vertex], arrived);
      });
      for (Vertex at = 0; at < sums.size(); ++at) {
        u32 expected = 0;
        for (int rank = 0; rank < comm.size(); ++rank) {
          if (rank != comm.rank() && Ghosted::refers(rank, shard.positions[at]))
            expected += value(rank, shard.positions[at]);
        }
        EXPECT_EQ(sums[at], expected);
      }
    };
    on_all_ranks(check, 3, buffer);
  }
}

TEST(Halo, RanksThatShareNoVertexSendNothing) {
  on_all_ranks([](Comm& comm) {
    const Partition owners = Partition::even(comm, u64{50} * comm.size());
    // Only the last rank has a ghost, and it is rank 0's.
    const bool is_last = comm.rank() + 1 == comm.size();
    const Halo halo(comm, owners, std::array{is_last ? 3 : owners.first()});
    Array<u32> values(halo.size());
    values[3] = 9;
    const u64 before = comm.traffic().bytes_sent;
    halo.broadcast(comm, values, [](Local) { return true; });
    EXPECT_EQ(comm.traffic().bytes_sent > before, comm.rank() == 0 && !is_last);
    EXPECT_EQ(values.back(), is_last && comm.size() > 1 ? 9U : 0U);
  });
}

/// The row of a position is that number, length_of(position) times.
class RepeatedPositions final : public RowCodec {
 public:
  RepeatedPositions(const Partition& owners, Vertex fatal) : owners_(owners), fatal_(fatal) {}

  static size_t length_of(Vertex position) { return 1 + position % 23; }

  std::byte* pack(std::span<const Local> vertices, std::byte* out) const override {
    auto* next = reinterpret_cast<Vertex*>(out);
    for (const Local vertex : vertices) {
      const Vertex position = owners_.position_of(vertex);
      if (position == fatal_) fail("tripped");
      next = std::fill_n(next, length_of(position), position);
    }
    return reinterpret_cast<std::byte*>(next);
  }
  void unpack(const Team&, std::span<const RowRun> runs) override {
    block.clear();
    for (const RowRun& run : runs) {
      EXPECT_EQ(run.begin, block.size());
      for (const auto* next = reinterpret_cast<const Vertex*>(run.bytes); block.size() < run.end;) {
        block.emplace_back(next, length_of(*next));
        next += block.back().size();
      }
    }
  }

  std::vector<std::span<const Vertex>> block;

 private:
  const Partition& owners_;
  Vertex fatal_;
};

/// Pulls the rows of the ghosts at even positions, and calls check(block's bytes) for each block.
void pull_even_rows(Comm& comm, Vertex fatal, const std::function<void(size_t)>& check) {
  const Ghosted shard(comm);
  VertexSet wanted(comm.team(), shard.halo.size(), [&](Vertex vertex) {
    return vertex >= shard.halo.own() && shard.positions[vertex] % 2 == 0;
  });
  const Array<Vertex> ghosts = wanted.members(comm.team());
  const RowPull pull(comm, shard.halo, std::move(wanted), 48, [&](Local ghost) {
    return sizeof(Vertex) * RepeatedPositions::length_of(shard.positions[ghost]);
  });
  Array<Vertex> blocks{std::span(ghosts)}, places{std::span(ghosts)};
  pull.find_blocks(blocks);
  pull.find_rows(places);
  std::vector<std::vector<size_t>> by_block(pull.blocks());
  for (size_t at = 0; at < ghosts.size(); ++at) by_block.at(blocks[at]).push_back(at);

  RepeatedPositions codec(shard.owners, fatal);
  size_t rows = 0;
  pull.run(comm, codec, [&](u32 block) {
    size_t bytes = 0;
    for (const size_t at : by_block[block]) {
      const auto row = codec.block.at(places[at]);
      EXPECT_EQ(std::ranges::count(row, shard.positions[ghosts[at]]), row.size());
      bytes += row.size_bytes();
      ++rows;
    }
    check(bytes);
  });
  EXPECT_EQ(rows, ghosts.size());
}

TEST(RowPull, BringsEachWantedRowOnceInBlocksThatKeepToTheBuffer) {
  for (const size_t buffer : {32 * kKiB, 16 * kMiB}) {
    const auto check = [&](Comm& comm) {
      pull_even_rows(comm, kNoVertex, [&](size_t bytes) { EXPECT_LE(bytes, buffer / 6); });
    };
    on_all_ranks(check, 3, buffer);
  }
}

TEST(RowPull, AFailureAtAnOwnerOrInABlockStopsEveryRank) {
  for (const Vertex near : {0, 4500, 8900}) {
    int ranks = 0;
    const std::string message = failure_of([&](Comm& comm) {
      ranks = comm.size();
      Vertex fatal = near;
      while (!Ghosted::refers(1, fatal)) fatal += 2;
      pull_even_rows(comm, fatal, [](size_t) {});
    });
    EXPECT_EQ(message, ranks > 1 ? "tripped" : "");
  }
  const std::string message = failure_of([](Comm& comm) {
    pull_even_rows(comm, kNoVertex, [&](size_t) {
      if (comm.rank() == comm.size() / 2) fail("tripped");
    });
  });
  EXPECT_EQ(message, "tripped");
}

}  // namespace
}  // namespace shardscan
