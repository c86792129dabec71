#pragma once

#include <span>

#include "io/formats/detect.hpp"
#include "io/inputs.hpp"
#include "io/text/lines.hpp"

namespace shardscan {

/// What one rank reads of one part: whole lines by byte range, or the whole part as a stream.
struct Piece {
  size_t part = 0;
  bool is_range = false;
  u64 begin = 0, end = 0;
  /// METIS's vertex lines before `begin`.
  u64 records_before = 0;
};

/// This rank's pieces. Streams go to the ranks with the least to do, and the parts that can be
/// split are cut evenly over all ranks.
std::vector<Piece> deal_pieces(Comm& comm, const std::vector<FilePart>& parts);

/// Whether a quoted field in these ranges spans lines, so that they were not to be split.
bool any_row_spans_lines(const std::vector<FilePart>& parts, const std::vector<Piece>& pieces);

/// Parses a rank's pieces one after another, on all its threads where the format allows.
class PieceReader {
 public:
  PieceReader(const Comm& comm, PlannedParts& planned, std::vector<Piece> pieces,
              const Request& request);

  /// Adds the rows of about `bytes` of text to each batch. Returns false once all has been read.
  bool read(std::span<Rows> batches, size_t bytes);

  /// By part.
  std::vector<Counts>& counts() { return counts_; }

 private:
  void open_piece();
  bool read_lines(std::span<Rows> batches, size_t bytes);
  std::string_view take_rows(size_t bytes);
  [[noreturn]] void raise(const LineError& error, u64 lines_in_batch) const;
  [[nodiscard]] const FilePart& part() const { return planned_.parts[pieces_[current_].part]; }

  const Comm& comm_;
  PlannedParts& planned_;
  std::vector<Piece> pieces_;
  const Request& request_;
  std::vector<Counts> counts_;
  u64 bytes_read_ = 0;

  size_t current_ = 0;
  std::unique_ptr<Lookahead> text_;
  std::unique_ptr<DocumentParser> document_;
  u64 lines_ = 0, records_ = 0;
};

}  // namespace shardscan
