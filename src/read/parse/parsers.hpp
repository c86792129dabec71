#pragma once

#include "read/parse/feed.hpp"

// A parser checks every row against its spec, and never guesses. It throws LineError on bad input,
// and does not communicate. What a format supports follows from the overloads of parse, records_in
// and check that are declared below for its spec.
namespace shardscan {

/// Whole lines of a body.
struct Lines {
  std::string_view text;
  /// What count_records finds in the body before them.
  u64 records_before = 0;
  /// If false, a quoted field that holds a line end is an error.
  bool rows_may_span = false;
};

/// Whether the format is line-oriented: parse_lines takes any run of whole lines, on any rank and
/// thread.
bool has_lines(const Spec& spec);
void parse_lines(const Spec& spec, const Lines& lines, Sink& sink);
/// For the other formats, but not the columnar ones.
void parse_body(Feed& feed);
/// For the columnar ones. The cursor reads the row groups that next(part, group) gives, until that
/// returns false.
Feed::Cursor parse_row_groups(std::function<bool(const Part*&, size_t&)> next);

/// Whether a record's meaning depends on how many came before it.
bool numbers_records(const Spec& spec);
/// `text` must be whole lines. It is 0 unless the format numbers its records.
u64 count_records(const Spec& spec, std::string_view text);

/// Compares the whole file with its header.
void check_counts(const Spec& spec, const Counts& counts);

// What the functions above dispatch to, defined in formats/.
void parse(const AdjacencyListSpec& spec, const Lines& lines, Sink& sink);
void parse(const DimacsSpec& spec, const Lines& lines, Sink& sink);
void parse(const GraphalyticsSpec& spec, const Lines& lines, Sink& sink);
void parse(const GroupListsSpec& spec, const Lines& lines, Sink& sink);
void parse(const MatrixMarketSpec& spec, const Lines& lines, Sink& sink);
void parse(const MatrixSpec& spec, const Lines& lines, Sink& sink);
void parse(const MetisSpec& spec, const Lines& lines, Sink& sink);
void parse(const NameListSpec& spec, const Lines& lines, Sink& sink);
void parse(const NeighboursSpec& spec, const Lines& lines, Sink& sink);
void parse(const RecordsSpec& spec, const Lines& lines, Sink& sink);
void parse(const SifSpec& spec, const Lines& lines, Sink& sink);
void parse(const TableSpec& spec, const Lines& lines, Sink& sink);

void parse(const AdjacencyGraphSpec& spec, Feed& feed);
void parse(const GexfSpec& spec, Feed& feed);
void parse(const GmlSpec& spec, Feed& feed);
void parse(const GraphmlSpec& spec, Feed& feed);
void parse(const LglSpec& spec, Feed& feed);
void parse(const NeighbourArraySpec& spec, Feed& feed);
void parse(const NodeLinkSpec& spec, Feed& feed);
void parse(const PairsSpec& spec, Feed& feed);
void parse(const PajekSpec& spec, Feed& feed);
void parse(const SparseSpec& spec, Feed& feed);
void parse(const WebGraphSpec& spec, Feed& feed);

bool is_metis_comment(std::string_view line);

u64 records_in(const AdjacencyGraphSpec& spec, std::string_view text);
u64 records_in(const MetisSpec& spec, std::string_view text);
template <class Body>
requires boost::mp11::mp_contains<
    boost::mp11::mp_list<GroupListsSpec, MatrixSpec, NameListSpec, NeighboursSpec>, Body>::value u64
records_in(const Body& spec, std::string_view text) {
  return count_text_rows(spec.dialect, text);
}

void check(const DimacsSpec& spec, const Counts& counts);
void check(const GraphalyticsSpec& spec, const Counts& counts);
void check(const MatrixMarketSpec& spec, const Counts& counts);
void check(const MatrixSpec& spec, const Counts& counts);
void check(const MetisSpec& spec, const Counts& counts);
void check(const WebGraphSpec& spec, const Counts& counts);

}  // namespace shardscan
