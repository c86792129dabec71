#include "read/parse/feed.hpp"

#include "read/io/open_text.hpp"
#include "read/io/read_ahead.hpp"

namespace shardscan {

Feed::Feed(Outlet& outlet, Opener& opener, const Part& part, int rank, int ranks,
           std::unique_ptr<Lookahead> open_stream)
    : outlet_(outlet),
      opener_(opener),
      part_(part),
      rank_(rank),
      ranks_(ranks),
      open_stream_(std::move(open_stream)),
      sink_(outlet.request, outlet.batches[0], outlet.batch_bytes * outlet.batches.size(),
            outlet.flush) {
  for (Rows& rows : outlet.batches)
    sinks_.emplace_back(outlet.request, rows, 2 * outlet.batch_bytes);
}

std::unique_ptr<Lookahead> Feed::open_body(u64 offset) {
  const Source& source = part_.source;
  if (part_.has_random_access()) {
    return std::make_unique<Lookahead>(opener_.open_range(
        source, std::min(part_.body_start() + offset, source.end()), source.end()));
  }
  OpenText opened{std::move(open_stream_)};
  if (source.can_reopen) {
    opened.text = std::make_unique<Lookahead>(opener_.open(source));
    if (part_.compression != Compression::none)
      opened = open_bytes(std::move(opened.text), source.name(), outlet_.team.size());
    if (!part_.format().is_binary)
      decode_text(opened, source.name(), outlet_.request.options.encoding);
    if (outlet_.team.size() > 1) {
      opened.text = std::make_unique<Lookahead>(
          read_ahead(std::move(opened.text), 2 * outlet_.batch_bytes * outlet_.batches.size()));
    }
  }
  if (!opened.text)
    bad_line(0, "this format is read in several places at once, so it must be a file");
  opened.text->discard(part_.spec.body_offset + offset);
  return std::move(opened.text);
}

void Feed::spread(u64 items, FunctionRef<Cursor(u64, u64)> open) {
  const size_t own = part_.spec.can_spread ? sinks_.size() : 1;
  if (own == 1 && ranks_ == 1) {
    for (const Cursor cursor = open(0, items); cursor(sink_);) outlet_.flush();
    return outlet_.flush();
  }
  std::vector<Cursor> cursors(own);
  outlet_.team.run(own, [&](size_t slot, int) {
    const u64 index = rank_ * own + slot, count = ranks_ * own;
    const u64 begin = even_split(items, index, count), end = even_split(items, index + 1, count);
    // The last cursor also checks the end of the file.
    if (begin < end || index + 1 == count) cursors[slot] = open(begin, end);
  });
  run(std::move(cursors));
}

void Feed::run(std::vector<Cursor> cursors) {
  // A cursor keeps its sink, which may remember names for it.
  while (std::ranges::any_of(cursors, [](const Cursor& cursor) { return cursor != nullptr; })) {
    outlet_.team.run(cursors.size(), [&](size_t slot, int) {
      if (cursors[slot] && !cursors[slot](sinks_[slot])) cursors[slot] = nullptr;
    });
    outlet_.flush();
  }
}

void Feed::move_counts_to(Counts& total) {
  sink_.move_counts_to(total);
  for (Sink& sink : sinks_) sink.move_counts_to(total);
}

}  // namespace shardscan
