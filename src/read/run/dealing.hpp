#pragma once

#include <vector>

#include "comm/comm.hpp"
#include "read/parse/feed.hpp"

namespace shardscan {

/// What one rank reads of one part.
struct Piece {
  enum class Kind : u8 {
    /// All of it, from front to back.
    whole,
    /// The lines in the bytes between the two `bounds`.
    lines,
    /// The compressed frames between each two of `bounds`.
    frames,
    /// Its share of what the format spreads over all ranks.
    items,
  };

  size_t part = 0;
  Kind kind = Kind::whole;
  std::vector<u64> bounds{};
  u64 records_before = 0;
  RecordIndex records{};
  /// About how much of the file it is.
  u64 bytes = 0;
};

struct Deal {
  /// This rank's.
  std::vector<Piece> pieces;
  /// This rank's, each as its part and its number there.
  std::vector<std::pair<size_t, size_t>> row_groups;
  /// A stream of lines that is the only one: rank 0 reads it, and all ranks parse.
  std::optional<size_t> shared_stream;
  /// Whether any part is read by frames, on any rank.
  bool has_frames = false;
};

/// What can be split is cut evenly over all ranks, and streams go to the ranks with the least to
/// do. Without `may_split_lines`, every part that has lines is a stream.
Deal deal_parts(Comm& comm, const std::vector<Part>& parts, bool may_split_lines);

}  // namespace shardscan
