#include "io/pieces.hpp"

#include <algorithm>

#include "io/file.hpp"
#include "io/formats/edge_list.hpp"
#include "io/formats/metis.hpp"
#include "io/text/lines.hpp"

namespace shardscan {
namespace {

size_t longest_line(Format format) { return format == Format::metis ? kLongestList : kLongestRow; }

/// Calls visit(text) on the whole lines in a range of a file, up to any that is too long, which the
/// parse will report.
void scan_range(const FilePart& part, u64 begin, u64 end,
                FunctionRef<void(std::string_view)> visit) {
  Lookahead source(open_range(part.path, begin, end));
  const auto next = [&]() -> std::string_view {
    try {
      return take_lines(source, kMiB, longest_line(part.layout.format));
    } catch (const LineError&) {
      return {};
    }
  };
  for (std::string_view text = next(); !text.empty(); text = next()) visit(text);
}

/// Cuts whole lines into `count` runs of whole lines, some perhaps empty.
std::vector<std::string_view> cut_evenly(std::string_view text, size_t count) {
  std::vector<std::string_view> chunks;
  for (; count > 0; --count) {
    std::string_view rest = text.substr(text.size() / count);
    take_line(rest);
    chunks.push_back(text.substr(0, text.size() - rest.size()));
    text = rest;
  }
  return chunks;
}

}  // namespace

std::vector<Piece> deal_pieces(Comm& comm, const std::vector<FilePart>& parts) {
  std::vector<Piece> pieces;
  std::vector<u64> loads(comm.size());
  u64 total = 0;
  for (size_t index = 0; index < parts.size(); ++index) {
    const FilePart& part = parts[index];
    if (part.can_split) {
      total += part.bytes - part.body_start;
      continue;
    }
    const auto reader =
        part.is_regular ? std::min_element(loads.begin(), loads.end()) : loads.begin();
    *reader += part.bytes + 1;
    if (reader - loads.begin() == comm.rank()) pieces.push_back({index});
  }

  const u64 from = even_split(total, comm.rank(), comm.size());
  const u64 to = even_split(total, comm.rank() + 1, comm.size());
  u64 before = 0;
  for (size_t index = 0; index < parts.size(); ++index) {
    const FilePart& part = parts[index];
    if (!part.can_split) continue;
    const u64 length = part.bytes - part.body_start;
    const auto boundary = [&](u64 cut) {
      if (cut <= before) return part.body_start;
      return next_line_start(part.path, part.body_start + std::min(cut - before, length),
                             part.bytes);
    };
    Piece piece{index, true, boundary(from), boundary(to)};
    if (part.layout.format == Format::metis) {
      u64 records = 0;
      if (piece.end < part.bytes) {
        scan_range(part, piece.begin, piece.end,
                   [&](std::string_view text) { records += count_vertex_lines(text); });
      }
      piece.records_before = comm.sum_before(records);
    }
    if (piece.begin < piece.end) pieces.push_back(piece);
    before += length;
  }
  return pieces;
}

bool any_row_spans_lines(const std::vector<FilePart>& parts, const std::vector<Piece>& pieces) {
  bool found = false;
  for (const Piece& piece : pieces) {
    const FilePart& part = parts[piece.part];
    if (!piece.is_range || part.layout.format != Format::edge_list) continue;
    scan_range(part, piece.begin, piece.end, [&](std::string_view text) {
      found = found || has_row_spanning_lines(part.layout.dialect, text);
    });
  }
  return found;
}

PieceReader::PieceReader(const Comm& comm, PlannedParts& planned, std::vector<Piece> pieces,
                         const Request& request)
    : comm_(comm),
      planned_(planned),
      pieces_(std::move(pieces)),
      request_(request),
      counts_(planned.parts.size()) {
  u64 total = 0;
  for (const Piece& piece : pieces_) {
    total += piece.is_range ? piece.end - piece.begin : planned.parts[piece.part].bytes;
  }
  comm.reporter().begin("reading", total);
}

void PieceReader::open_piece() {
  const Piece& piece = pieces_[current_];
  lines_ = 0;
  records_ = piece.records_before;
  if (piece.is_range) {
    text_ = std::make_unique<Lookahead>(
        open_range(part().path, piece.begin, piece.end, &bytes_read_, comm_.team()));
    return;
  }
  text_ = part().is_regular ? open_text(open_file(part().path, &bytes_read_), part().path,
                                        request_.options.encoding)
                                  .text
                            : std::move(planned_.open_streams[piece.part]);
  const Layout& layout = part().layout;
  text_->peek(layout.body_offset);
  text_->skip(layout.body_offset);
  if (!is_line_based(layout.format))
    document_ = open_document(layout.format, *text_, part().transcoded);
}

bool PieceReader::read(std::span<Rows> batches, size_t bytes) {
  if (current_ == pieces_.size()) return false;
  bool more = false;
  try {
    if (!text_) open_piece();
    if (document_) {
      Sink sink(request_, batches[0], counts_[pieces_[current_].part]);
      more = document_->read(sink, bytes * batches.size());
    } else {
      more = read_lines(batches, bytes);
    }
  } catch (const LineError& error) {
    raise(error, 0);
  }
  comm_.reporter().advance(std::exchange(bytes_read_, 0));
  if (!more) {
    document_.reset();
    text_.reset();
    ++current_;
  }
  return current_ < pieces_.size();
}

/// A stream is cut between rows, which may span lines; a range can only be cut between lines.
std::string_view PieceReader::take_rows(size_t bytes) {
  const Layout& layout = part().layout;
  while (layout.format == Format::edge_list && !pieces_[current_].is_range && bytes < kLongestRow) {
    const std::string_view ahead = text_->peek(bytes);
    if (text_->exhausted()) {
      text_->skip(ahead.size());
      return ahead;
    }
    const size_t length = whole_rows(layout.dialect, ahead.substr(0, whole_lines(ahead)));
    if (length > 0) {
      text_->skip(length);
      return ahead.substr(0, length);
    }
    bytes *= 2;
  }
  return take_lines(*text_, bytes, longest_line(layout.format));
}

bool PieceReader::read_lines(std::span<Rows> batches, size_t bytes) {
  const Layout& layout = part().layout;
  const std::string_view text = take_rows(std::min(bytes * batches.size(), kLongestRow / 2));
  if (text.empty()) return false;
  const bool spans = layout.format == Format::edge_list && !pieces_[current_].is_range &&
                     has_row_spanning_lines(layout.dialect, text);
  const std::vector<std::string_view> chunks = cut_evenly(text, spans ? 1 : batches.size());

  std::vector<u64> records(chunks.size()), lines(chunks.size());
  if (layout.format == Format::metis) {
    comm_.team().run(chunks.size(), [&](size_t chunk, int) {
      records[chunk] = count_vertex_lines(chunks[chunk]);
    });
    for (u64& count : records) records_ += std::exchange(count, records_);
  }
  std::vector<Counts> counts(chunks.size());
  comm_.team().run(chunks.size(), [&](size_t chunk, int) {
    Counts own{};
    Sink sink(request_, batches[chunk], own);
    try {
      parse_lines(layout, chunks[chunk], records[chunk], spans, sink);
    } catch (const LineError& error) {
      raise(error, count_line_ends(text.substr(0, chunks[chunk].data() - text.data())));
    }
    lines[chunk] = sink.line;
    counts[chunk] = own;
  });
  Counts& total = counts_[pieces_[current_].part];
  for (size_t chunk = 0; chunk < chunks.size(); ++chunk) {
    lines_ += lines[chunk];
    for (size_t what = 0; what < kCounts; ++what) total[what] += counts[chunk][what];
  }
  return true;
}

void PieceReader::raise(const LineError& error, u64 lines_in_batch) const {
  // Only now is it worth counting the lines that other ranks hold.
  u64 before = part().layout.lines_before + lines_ + lines_in_batch;
  if (pieces_[current_].is_range) {
    scan_range(part(), part().body_start, pieces_[current_].begin,
               [&](std::string_view text) { before += count_line_ends(text); });
  }
  error.raise(input_name(part().path), before);
}

}  // namespace shardscan
