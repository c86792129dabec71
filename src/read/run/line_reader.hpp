#pragma once

#include "read/io/frames.hpp"
#include "read/parse/parsers.hpp"

// Reading the line-oriented formats on all of a rank's threads. read_whole also takes the others.
namespace shardscan {

/// Calls visit(text) on the whole lines in a range of a plain part's file, up to any that is too
/// long, which the parse will report.
void scan_lines(const Part& part, u64 begin, u64 end, FunctionRef<void(std::string_view)> visit);

/// Takes about `bytes` of whole rows, which may span lines, off a stream; none at its end.
Lines take_rows(const Part& part, Lookahead& text, size_t bytes);

/// Parses lines into the feed's batches, and returns how many lines and records they were. A
/// LineError counts from their start.
std::pair<u64, u64> parse_on_all_threads(Feed& feed, const Lines& lines);

// These read to the end, and raise errors with the file's name.
/// The lines in the bytes [begin, end) of a plain part's file.
void read_line_range(Feed& feed, u64 begin, u64 end, u64 records_before);
/// The whole body in any format but the columnar ones; or this rank's share if Spec::can_spread.
void read_whole(Feed& feed);
/// The lines of the frames between each two of `bounds`, of which there are at most as many pairs
/// as batches. An error does not know its line.
void read_lines_of_frames(Feed& feed, const CompressedFile& file, std::span<const u64> bounds);

}  // namespace shardscan
