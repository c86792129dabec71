#pragma once

#include <memory>
#include <span>

#include "index/index.hpp"

namespace shardscan {

inline constexpr u32 kMostTileRows = 256;

/// Marks a level that a product has set, and that the reverse arc has yet to get.
inline constexpr Level kUnmirrored = Level{1} << 31;

/// Consecutive rows of the adjacency matrix, in compressed form.
struct Tile {
  /// The first row's position.
  Vertex first = 0;
  /// Into `targets` and `weights`; one more than there are rows.
  std::span<const u64> offsets;
  const Vertex* targets = nullptr;
  const double* weights = nullptr;

  [[nodiscard]] u32 rows() const { return static_cast<u32>(offsets.size() - 1); }
  [[nodiscard]] List list(u32 row) const {
    return {targets + offsets[row], targets + offsets[row + 1]};
  }
};

/// Multiplies tiles of this rank's with a tile from any rank.
class TileProduct {
 public:
  virtual ~TileProduct() = default;
  /// Sets the levels of the arcs from the rows of `own` to the rows of `visitor`, as kUnmirrored.
  virtual void multiply(const Tile& visitor, std::span<const Tile> own) = 0;
};

/// Collective.
std::unique_ptr<TileProduct> make_tile_product(Comm& comm, const Shard& shard,
                                               const IndexRecipe& recipe, Array<Level>& levels);

}  // namespace shardscan
