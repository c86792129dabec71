#pragma once

#include <string>
#include <string_view>

#include "graph/names.hpp"

// Names and numbers as fields of the text files that shardscan writes.
namespace shardscan {

enum class Dress : u8 {
  /// Tab, line ends and backslash are backslash-escaped.
  tsv,
  /// RFC 4180 quoting, and an apostrophe before what a spreadsheet would run as a formula.
  csv,
  /// Quoted wherever the edge-list reader would otherwise read something else.
  edge_list,
};

void append_number(std::string& text, u64 number);
void append_name(std::string& text, std::string_view name, Dress dress);
void append_name(std::string& text, const NameList& names, size_t index, Dress dress);

/// Undoes append_name's escapes or apostrophe, in a field whose quotes are already gone.
std::string undress(std::string_view field, Dress dress);

}  // namespace shardscan
