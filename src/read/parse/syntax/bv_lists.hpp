#pragma once

#include <span>
#include <vector>

#include "base/function_ref.hpp"
#include "read/parse/syntax/bit_codes.hpp"
#include "read/parse/syntax/properties.hpp"

// The lists of Boldi and Vigna's WebGraph format ("The WebGraph framework I", 2004). A list is its
// length; a reference to one of the few lists before it, with blocks that are alternately copied
// and skipped; intervals of consecutive vertices; and the gaps between the remaining vertices.
namespace shardscan {

struct BvCoding {
  u64 vertices = 0, arcs = 0;
  u64 window = 7, least_interval = 4, zeta_k = 3;
  Code degrees = Code::gamma, references = Code::unary, block_counts = Code::gamma;
  Code blocks = Code::gamma, residuals = Code::zeta, offsets = Code::gamma;

  /// Throws LineError, naming any property that is not supported.
  static BvCoding of(const Properties& properties);
};

class BvDecoder {
 public:
  explicit BvDecoder(const BvCoding& coding) : coding_(coding) {}

  /// The vertex whose list the one that begins at `bits` refers to, or `vertex` itself.
  [[nodiscard]] u64 referent(BitReader bits, u64 vertex) const;

  /// list_of(earlier) gives a list within the window.
  void decode(BitReader& bits, u64 vertex, FunctionRef<std::span<const Vertex>(u64)> list_of,
              std::vector<Vertex>& list);

 private:
  [[nodiscard]] u64 read_distance(BitReader& bits, u64 vertex) const;
  [[nodiscard]] Vertex checked(u64 target) const;
  void copy_blocks(BitReader& bits, std::span<const Vertex> earlier);
  void read_intervals(BitReader& bits, u64 vertex, u64 most);

  BvCoding coding_;
  std::vector<Vertex> copied_, intervals_, residuals_, merged_;
};

}  // namespace shardscan
