#pragma once

#include <string>
#include <string_view>

#include "base/types.hpp"

// Names and numbers as fields of the text files that shardscan writes.
namespace shardscan {

enum class Escaping : u8 {
  /// Tab, line ends and backslash are backslash-escaped.
  tsv,
  /// RFC 4180 quoting, and an apostrophe before what a spreadsheet would run as a formula.
  csv,
  /// Quoted wherever the edge-list reader would otherwise read something else.
  edge_list,
  /// As edge_list, with the apostrophes of csv.
  csv_edge_list,
};

/// Heads an empty last column of an edge list in Escaping::csv_edge_list, so that it can be read
/// back.
inline constexpr std::string_view kApostropheHeading = "apostrophe_escaped";

/// Whether a spreadsheet would run the name as a formula. One that already has apostrophes before
/// such a start gets one more, so that the two differ.
bool needs_apostrophe(std::string_view name);
/// Whether it is a sign that logs, SAS or Weka write for a missing value. Among words it is a name.
bool is_missing_sign(std::string_view cell);
inline constexpr std::string_view kMissingWords = "NA N/A n/a <NA> NaN nan NULL null None \\N #N/A";
/// Whether it is such a sign, or a word that tools write for a missing value.
bool is_missing_marker(std::string_view cell);

void append_number(std::string& text, u64 number);
void append_name(std::string& text, std::string_view name, Escaping escaping);

/// Undoes append_name's escapes or apostrophe, in a field whose quotes are already gone.
std::string unescape(std::string_view field, Escaping escaping);

}  // namespace shardscan
