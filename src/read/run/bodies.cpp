#include "read/run/bodies.hpp"

#include <cstring>

#include "comm/exchange.hpp"
#include "read/run/line_reader.hpp"
#include "read/run/work_share.hpp"

namespace shardscan {
namespace {

/// What goes before the lines that rank 0 sends to another to parse.
struct ChunkHeader {
  u64 lines_before, records_before, rows_may_span;
};

/// One pass over all parts. Handing over rows is collective, so a rank that has finished goes on
/// handing over empty batches until all have.
class BodyReader {
 public:
  BodyReader(Comm& comm, PlannedParts& planned, const Request& request, const RowConsumer& consumer)
      : comm_(comm),
        planned_(planned),
        consumer_(consumer),
        batches_(consumer.start()),
        outlet_{request, comm.team(), batches_, consumer.batch_bytes(),
                [this] { hand_over(true); }},
        counts_(planned.parts.size()) {}

  std::vector<Counts> read(const WorkShare& work) && {
    u64 bytes = work.shared_stream ? planned_.parts[*work.shared_stream].source.bytes : 0;
    for (const Piece& piece : work.pieces) bytes += piece.bytes;
    if (planned_.followers) {
      for (const Source& source : planned_.followers->own) bytes += source.bytes;
    }
    planned_.opener->take_bytes_read();
    comm_.reporter().begin("reading", bytes);
    if (work.shared_stream) share_stream(*work.shared_stream);
    for (const Piece& piece : work.pieces) read_piece(piece);
    if (!work.row_groups.empty()) read_row_groups(work.row_groups);
    if (const std::optional<Followers>& followers = planned_.followers) {
      Feed feed(outlet_, *planned_.opener, planned_.parts[followers->model]);
      read_followers(feed, *followers);
      feed.move_counts_to(counts_[followers->model]);
    }
    while (hand_over(false)) continue;
    comm_.sum_each({counts_[0].data(), counts_.size() * kCounts});
    return std::move(counts_);
  }

 private:
  /// Returns whether any rank has more to read.
  bool hand_over(bool has_more) {
    comm_.reporter().advance(planned_.opener->take_bytes_read());
    const bool any_has_more = comm_.any(has_more);
    consumer_.take(batches_);
    return any_has_more;
  }

  void read_piece(const Piece& piece) {
    const Part& part = planned_.parts[piece.part];
    const bool is_shared = piece.kind == Piece::Kind::items;
    Feed feed(outlet_, *planned_.opener, part, is_shared ? comm_.rank() : 0,
              is_shared ? comm_.size() : 1, std::move(planned_.open_streams[piece.part]));
    feed.records = piece.records;
    if (piece.kind == Piece::Kind::lines) {
      read_line_range(feed, piece.bounds[0], piece.bounds[1], piece.records_before);
    } else if (piece.kind == Piece::Kind::frames) {
      read_lines_of_frames(feed, {part.source.path, part.source.bytes, part.compression},
                           piece.bounds);
    } else {
      read_whole(feed);
    }
    feed.move_counts_to(counts_[piece.part]);
  }

  /// Each thread takes the next group when it has finished one, whichever part that is in.
  void read_row_groups(std::span<const std::pair<size_t, size_t>> groups) {
    const Part& first = planned_.parts[groups[0].first];
    std::atomic<size_t> taken = 0;
    const auto next = [&](const Part*& part, size_t& group) {
      const size_t at = taken++;
      if (at >= groups.size()) return false;
      part = &planned_.parts[groups[at].first];
      group = groups[at].second;
      return true;
    };
    std::vector<Feed::Cursor> cursors(comm_.team().size());
    for (Feed::Cursor& cursor : cursors) cursor = parse_row_groups(next);
    Feed feed(outlet_, *planned_.opener, first);
    feed.run(std::move(cursors));
    feed.move_counts_to(counts_[groups[0].first]);
  }

  /// Rank 0 only decompresses and counts lines, and every rank parses a share of them.
  void share_stream(size_t index) {
    const Part& part = planned_.parts[index];
    Feed feed(outlet_, *planned_.opener, part, 0, 1, std::move(planned_.open_streams[index]));
    const std::unique_ptr<Lookahead> text = comm_.rank() == 0 ? feed.open_body() : nullptr;
    const size_t bytes = std::clamp<size_t>(comm_.buffer_bytes() / 8, 256, 4 * kMiB);
    ChunkHeader next{part.spec.lines_before, 0, 0}, own{};
    std::vector<std::string> messages(comm_.size());
    std::string received;
    for (u64 turn = 0;; ++turn) {
      try {
        const Lines lines = text ? take_rows(part, *text, bytes) : Lines{};
        if (!comm_.any(!lines.text.empty())) break;
        if (text) pack_chunks(part, lines, turn, next, messages);
      } catch (const LineError& error) {
        error.raise(part.source.name(), next.lines_before);
      }
      received.clear();
      exchange_records(
          comm_, text ? messages.size() : 0,
          [&](size_t rank, Outbox& out) {
            send_text(out, static_cast<int>(rank), 0, messages[rank]);
          },
          [&](const Records& records) {
            if (records.size() > 0) received = text_in(records[0]);
          });
      std::memcpy(&own, received.data(), sizeof(own));
      try {
        parse_on_all_threads(feed, {std::string_view(received).substr(sizeof(own)),
                                    own.records_before, own.rows_may_span != 0});
      } catch (const LineError& error) {
        error.raise(part.source.name(), own.lines_before);
      }
      hand_over(true);
    }
    feed.move_counts_to(counts_[index]);
  }

  /// Rows that span lines cannot be cut, so they go to each rank in turn.
  static void pack_chunks(const Part& part, const Lines& lines, u64 turn, ChunkHeader& next,
                          std::vector<std::string>& messages) {
    std::vector<std::string_view> chunks(messages.size());
    if (lines.rows_may_span) {
      chunks[turn % chunks.size()] = lines.text;
    } else {
      chunks = cut_evenly(lines.text, chunks.size());
    }
    next.rows_may_span = lines.rows_may_span ? 1 : 0;
    for (size_t rank = 0; rank < chunks.size(); ++rank) {
      messages[rank]
          .assign(reinterpret_cast<const char*>(&next), sizeof(next))
          .append(chunks[rank]);
      next.lines_before += count_line_ends(chunks[rank]);
      next.records_before += count_records(part.spec, chunks[rank]);
    }
  }

  Comm& comm_;
  PlannedParts& planned_;
  const RowConsumer& consumer_;
  std::vector<Rows> batches_;
  Outlet outlet_;
  std::vector<Counts> counts_;
};

bool any_row_spans_lines(const std::vector<Part>& parts, const WorkShare& work) {
  bool found = false;
  for (const Piece& piece : work.pieces) {
    const Part& part = parts[piece.part];
    const TableSpec* const table = part.spec.as<TableSpec>();
    if (piece.kind != Piece::Kind::lines || table == nullptr) continue;
    scan_lines(part, piece.bounds[0], piece.bounds[1], [&](std::string_view text) {
      found = found || has_row_spanning_lines(table->dialect, text);
    });
  }
  return found;
}

}  // namespace

std::vector<Counts> read_bodies(Comm& comm, PlannedParts& planned, const Request& request,
                                const RowConsumer& consumer) {
  const WorkShare work = assign_parts(comm, planned.parts, true);
  std::vector<Counts> counts;
  try {
    comm.together([&] { counts = BodyReader(comm, planned, request, consumer).read(work); });
    return counts;
  } catch (const AgreedError& error) {
    if (error.kind() == Error::Kind::stopped) throw;
    // A range cannot tell whether it begins inside quotes, nor a frame whether it is a true one.
    // Both are rare, so they are found out by failing, and the files are then read from the front.
    const bool can_reopen =
        std::ranges::all_of(planned.parts, [](auto& part) { return part.source.can_reopen; });
    if (!can_reopen || (!work.has_frames && !comm.any(any_row_spans_lines(planned.parts, work))))
      throw;
  }
  return BodyReader(comm, planned, request, consumer)
      .read(assign_parts(comm, planned.parts, false));
}

std::vector<Counts> read_pairs(Comm& comm, PlannedParts& planned, const Request& request,
                               FunctionRef<void()> restart, FunctionRef<void(const Rows&)> add) {
  const auto start = [&] {
    restart();
    return std::vector<Rows>(comm.max(comm.team().size()));
  };
  const auto take = [&](std::span<Rows> batches) {
    for (Rows& rows : batches) {
      add(rows);
      rows.clear();
    }
  };
  const size_t bytes =
      std::clamp<size_t>(comm.buffer_bytes() / (4 * comm.team().size()), 256, kMiB);
  return read_bodies(comm, planned, request, {start, [&] { return bytes; }, take});
}

}  // namespace shardscan
