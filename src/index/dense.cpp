#include "index/dense.hpp"

#include "graph/neighbours.hpp"
#include "index/mirror.hpp"
#include "index/tiles.hpp"

namespace shardscan {
namespace {

/// A tile's record: its first position, its rows, their degrees, their lists, then any weights.
void send_tile(const Tile& tile, int rank, Outbox& out) {
  const u64 first = tile.offsets.front(), arcs = tile.offsets.back() - first;
  const auto words = out.record(rank, 2 + tile.rows() + arcs * (tile.weights != nullptr ? 3 : 1));
  words[0] = tile.first;
  words[1] = tile.rows();
  for (u32 row = 0; row < tile.rows(); ++row)
    words[2 + row] = static_cast<u32>(tile.list(row).size());
  if (arcs == 0) return;
  u32* lists = std::copy_n(tile.targets + first, arcs, &words[2 + tile.rows()]);
  if (tile.weights != nullptr) std::memcpy(lists, tile.weights + first, arcs * sizeof(double));
}

/// A tile that has arrived, with what its record lacks.
struct VisitingTile {
  VisitingTile(Record record, bool weighted) : offsets(record[1] + size_t{1}) {
    for (u32 row = 0; row < record[1]; ++row) offsets[row + 1] = offsets[row] + record[2 + row];
    const u32* targets = record.data() + 2 + record[1];
    if (weighted) {
      weights = Array<double>(offsets.back() + 1);
      std::memcpy(weights.data(), targets + offsets.back(), offsets.back() * sizeof(double));
    }
    tile = {record[0], offsets, targets, weights.data()};
  }

  Array<u64> offsets;
  Array<double> weights;
  Tile tile;
};

/// Of two tiles, the one whose rank multiplies them. Each tile gets half of its pairs.
bool multiplies(Vertex own_first, Vertex other_first) {
  if (own_first == other_first) return true;
  const bool flip =
      mix(pack(std::min(own_first, other_first), std::max(own_first, other_first))) % 2 == 0;
  return (own_first < other_first) != flip;
}

}  // namespace

Array<Level> multiply_for_levels(Comm& comm, const Shard& shard, const IndexRecipe& recipe) {
  const Adjacency& lists = shard.lists;
  const bool weighted = recipe.measure == Measure::weighted_cosine;
  const u64 row_bytes = (weighted ? 12 : 4) * u64{max_degree_of(comm, lists)} + 4;
  const auto rows = static_cast<u32>(std::clamp<u64>(
      std::bit_floor(comm.buffer_bytes() / (2 * row_bytes * (comm.size() + comm.team().size()))), 8,
      kMostTileRows));
  const size_t tiles = divide_up(lists.vertices(), rows);
  const auto own_tile = [&](size_t tile) -> Tile {
    const size_t begin = tile * rows, end = std::min<size_t>(begin + rows, lists.vertices());
    return {static_cast<Vertex>(shard.partition.first() + begin),
            lists.offsets.slice(begin, end + 1), lists.targets.data(),
            weighted ? lists.weights.data() : nullptr};
  };

  Array<Level> levels(lists.arcs());
  const std::unique_ptr<TileProduct> product = make_tile_product(comm, shard, recipe, levels);
  comm.reporter().begin("multiplying", shard.partition.total());
  // Each rank starts with itself, so that they do not all send to the same one at once.
  const auto write = [&](size_t item, Outbox& out) {
    send_tile(own_tile(item / comm.size()), static_cast<int>((item + comm.rank()) % comm.size()),
              out);
  };
  exchange_records(comm, tiles * comm.size(), write, [&](const Records& records) {
    for (size_t index = 0; index < records.size(); ++index) {
      const VisitingTile visitor(records[index], weighted);
      std::vector<Tile> partners;
      for (size_t tile = 0; tile < tiles; ++tile) {
        if (multiplies(own_tile(tile).first, visitor.tile.first))
          partners.push_back(own_tile(tile));
      }
      product->multiply(visitor.tile, partners);
      comm.reporter().advance(visitor.tile.rows());
    }
  });

  // Block by block, so that the lists in which the reverse arcs are looked up stay in the cache.
  const size_t blocks = divide_up(shard.partition.total(), kMostTileRows);
  const auto emit = [&](size_t item, const auto& send) {
    const Tile tile = own_tile(item / blocks);
    const auto first = static_cast<Vertex>(item % blocks * kMostTileRows);
    for (u32 row = 0; row < tile.rows(); ++row) {
      const Vertex vertex = tile.first - shard.partition.first() + row;
      for (u64 arc = lists.arc_to(vertex, first);
           arc < tile.offsets[row + 1] && lists.targets[arc] - first < kMostTileRows; ++arc) {
        if (levels[arc] >= kUnmirrored)
          send(vertex, lists.targets[arc], levels[arc] -= kUnmirrored);
      }
    }
  };
  mirror_levels(comm, shard, tiles * blocks, emit, levels);
  return levels;
}

}  // namespace shardscan
