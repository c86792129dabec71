#pragma once

#include <vector>

#include "comm/comm.hpp"
#include "read/parse/feed.hpp"

// Divides the work of reading the parts among the ranks.
namespace shardscan {

/// What one rank reads of one part.
struct Piece {
  enum class Kind : u8 {
    /// All of it, from front to back.
    whole,
    /// The lines in the bytes between the two `bounds`.
    lines,
    /// The compressed frames between each two of `bounds`, which are in bits here.
    frames,
    /// Its share of a part that has Spec::can_spread: see Feed::spread.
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

/// The share of the input that falls to this rank.
struct WorkShare {
  /// What this rank reads, apart from columnar files.
  std::vector<Piece> pieces;
  /// This rank's row groups, each as its part and its number there.
  std::vector<std::pair<size_t, size_t>> row_groups;
  /// Set if only one part is a stream, and it has lines: rank 0 reads it, and all ranks parse.
  std::optional<size_t> shared_stream;
  /// Whether any part is read by frames, on any rank.
  bool has_frames = false;
};

/// What can be split is cut evenly over all ranks. Any other part is a stream, and goes whole to
/// the rank with the fewest bytes of streams, or to rank 0 if it is a pipe. Without
/// `may_split_lines`, every part that has lines is a stream.
WorkShare assign_parts(Comm& comm, const std::vector<Part>& parts, bool may_split_lines);

}  // namespace shardscan
