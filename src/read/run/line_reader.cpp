#include "read/run/line_reader.hpp"

#include "read/sniff/formats/json.hpp"

namespace shardscan {
namespace {

size_t bytes_at_once(const Outlet& outlet) {
  return std::min(outlet.batch_bytes * outlet.batches.size(), kLongestRow / 2);
}

/// lines_before() counts the lines of the body that others read.
template <class Take, class CountBefore>
void read_all(Feed& feed, u64 records, const Take& take, const CountBefore& lines_before) {
  u64 lines_done = 0;
  try {
    for (Lines lines = take(); !lines.text.empty(); lines = take()) {
      lines.records_before = records;
      const auto [line_count, record_count] = parse_on_all_threads(feed, lines);
      lines_done += line_count;
      records += record_count;
      feed.outlet().flush();
    }
  } catch (const LineError& error) {
    error.raise(feed.part().source.name(),
                feed.part().spec.lines_before + lines_before() + lines_done);
  }
}

}  // namespace

void scan_lines(const Part& part, u64 begin, u64 end, FunctionRef<void(std::string_view)> visit) {
  Lookahead source(open_range(part.source.path, begin, end));
  const auto next = [&]() -> std::string_view {
    try {
      return take_lines(source, 256 * kKiB, part.format().longest_line);
    } catch (const LineError&) {
      return {};
    }
  };
  for (std::string_view text = next(); !text.empty(); text = next()) visit(text);
}

Lines take_rows(const Part& part, Lookahead& text, size_t bytes) {
  const TableSpec* const table = part.spec.as<TableSpec>();
  if (table == nullptr) return {take_lines(text, bytes, part.format().longest_line)};
  const Dialect& dialect = table->dialect;
  std::string_view rows;
  for (; rows.empty() && bytes < kLongestRow; bytes *= 2) {
    const std::string_view ahead = text.peek(bytes);
    if (ahead.empty()) return {};
    rows = text.take(text.exhausted() ? ahead.size()
                                      : whole_rows(dialect, ahead.substr(0, whole_lines(ahead))));
  }
  if (rows.empty()) rows = take_lines(text, kLongestRow, kLongestRow);
  return {rows, 0, has_row_spanning_lines(dialect, rows)};
}

std::pair<u64, u64> parse_on_all_threads(Feed& feed, const Lines& lines) {
  const Spec& spec = feed.part().spec;
  const Team& team = feed.outlet().team;
  const std::span<Sink> sinks = feed.sinks();
  const auto chunks = cut_evenly(lines.text, lines.rows_may_span ? 1 : sinks.size());

  std::vector<u64> records(chunks.size());
  if (numbers_records(spec)) {
    team.run(chunks.size(),
             [&](size_t chunk, int) { records[chunk] = count_records(spec, chunks[chunk]); });
  }
  const u64 record_count = team.exclusive_scan(records);
  team.run(chunks.size(), [&](size_t chunk, int) {
    sinks[chunk].line = 0;
    try {
      parse_lines(spec, {chunks[chunk], lines.records_before + records[chunk], lines.rows_may_span},
                  sinks[chunk]);
    } catch (LineError& error) {
      if (error.line > 0)
        error.line +=
            count_line_ends(lines.text.substr(0, chunks[chunk].data() - lines.text.data()));
      throw;
    }
  });
  u64 line_count = 0;
  for (const Sink& sink : sinks.first(chunks.size())) line_count += sink.line;
  return {line_count, record_count};
}

void read_line_range(Feed& feed, u64 begin, u64 end, u64 records_before) {
  const Part& part = feed.part();
  Lookahead text(feed.opener().open_range(part.source, begin, end, feed.outlet().team));
  const auto take = [&] {
    return Lines{take_lines(text, bytes_at_once(feed.outlet()), part.format().longest_line)};
  };
  read_all(feed, records_before, take, [&] {
    u64 count = 0;
    scan_lines(part, part.body_start(), begin,
               [&](std::string_view lines) { count += count_line_ends(lines); });
    return count;
  });
}

void read_whole(Feed& feed) {
  const Part& part = feed.part();
  if (!has_lines(part.spec)) {
    try {
      feed.spec_of_links = [&](std::span<const JsonRecord> links) {
        return std::get<RecordsSpec>(
            sniff_records(links, false, feed.outlet().request.options).body);
      };
      return parse_body(feed);
    } catch (const LineError& error) {
      error.raise(part.source.name());
    }
  }
  const std::unique_ptr<Lookahead> text = feed.open_body();
  read_all(
      feed, 0, [&] { return take_rows(feed.part(), *text, bytes_at_once(feed.outlet())); },
      [] { return 0; });
}

void read_lines_of_frames(Feed& feed, const CompressedFile& file, std::span<const u64> bounds) {
  const Part& part = feed.part();
  const Format& format = part.format();
  // With a cursor for each thread and not each batch, each takes several batches' worth.
  const size_t bytes = bytes_at_once(feed.outlet()) / feed.outlet().team.size();
  std::vector<Feed::Cursor> cursors;
  for (size_t at = 0; at + 1 < bounds.size(); ++at) {
    if (bounds[at] == bounds[at + 1]) continue;
    cursors.emplace_back([&, at, text = std::shared_ptr<Lookahead>()](Sink& sink) mutable {
      if (!text) {
        text = std::make_shared<Lookahead>(open_lines_of_frames(
            file, bounds[at], bounds[at + 1], part.bom_bytes + part.spec.body_offset));
      }
      const std::string_view lines = take_lines(*text, bytes, format.longest_line);
      parse_lines(part.spec, {lines}, sink);
      return !lines.empty();
    });
  }
  try {
    feed.run(std::move(cursors));
  } catch (const LineError& error) {
    LineError(0, error.cause).raise(part.source.name());
  }
}

}  // namespace shardscan
