#pragma once

#include <span>
#include <string_view>

#include "read/plan/probe.hpp"
#include "read/rows/feed.hpp"
#include "read/stream/lines.hpp"

namespace shardscan {

/// Whole lines of a body.
struct Lines {
  std::string_view text;
  /// What Format::count_records finds in the body before them.
  u64 records_before = 0;
  /// Unless so, a quoted field that holds a line end is an error.
  bool rows_may_span = false;
};

/// A file format. Each is one file in this folder and one line in format.cpp. Its functions throw
/// LineError on bad input, and never communicate.
struct Format {
  /// For --format and `info`.
  std::string_view name;
  /// Its bytes are not text, so no encoding is undone.
  bool is_binary = false;
  /// Which options and which kind of request it can honour.
  bool has_columns = false, has_attributes = false;
  /// A file is a whole graph, with its vertices declared, and so hardly a part of one.
  bool is_whole_graph = false;
  /// Each edge is listed at both its ends, and that is no repeat.
  bool lists_both_ends = false;
  /// As in SciPy, an entry that a matrix lists several times is the sum of their values.
  bool sums_repeated_entries = false;
  size_t longest_line = kLongestRow;

  /// Whether the evidence is for this format. Null for one that must be asked for.
  bool (*recognises)(Probe&) = nullptr;
  /// Reads the headers.
  Layout (*plan)(Probe&) = nullptr;

  /// For a format in which any run of whole lines can be parsed by itself, on any rank and thread.
  void (*parse_lines)(const Layout&, const Lines&, Sink&) = nullptr;
  /// For all others.
  void (*read)(const Part&, Feed&) = nullptr;

  /// For a format whose groups of rows can be read in any order, with their sizes in
  /// Part::row_groups. The cursor reads the groups that next(part, group) gives, until it says no.
  Feed::Cursor (*read_groups)(std::function<bool(const Part*&, size_t&)> next) = nullptr;
  /// Only if a record's meaning depends on how many came before it: counts those in whole lines.
  u64 (*count_records)(const Layout&, std::string_view) = nullptr;
  /// Compares the whole file with its header. May be null.
  void (*check)(const Layout&, const Counts&) = nullptr;
};

/// The layout of a file that is read from its start, and whose edges weigh 1 unless it says.
Layout document_layout(std::string description);

/// Calls visit(line) for each line that is neither empty nor a comment, and counts all in `number`.
template <class Visit>
void for_table_rows(const Dialect& dialect, std::string_view text, u64& number,
                    const Visit& visit) {
  while (!text.empty()) {
    ++number;
    const bool is_comment = starts_with_comment(dialect, text);
    const std::string_view line = take_line(text);
    if (!is_comment && !trim(line).empty()) visit(line);
  }
}

/// A Format::count_records for those lines.
u64 count_table_rows(const Layout& layout, std::string_view text);

extern const Format kAdjacencyGraph, kAdjacencyList, kArrow, kDimacs, kEdgeList, kGexf, kGml,
    kGraphalytics, kGraphml, kJsonLines, kLgl, kMatrix, kMatrixMarket, kMetis, kNeighbours,
    kNodeLink, kNpy, kNpz, kPajek, kParquet, kSif, kU32, kU64, kWebGraph;

/// In the order in which they are asked whether they recognise a file.
std::span<const Format* const> all_formats();
/// Null if there is none. Some have several names.
const Format* format_named(std::string_view name);

}  // namespace shardscan
