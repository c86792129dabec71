#pragma once

#include <string>
#include <vector>

#include "read/table/row_splitter.hpp"

namespace shardscan {

inline constexpr u32 kNoColumn = ~u32{0};

/// What `NA`, `null` and the like mean where a name is due.
enum class Missing : u8 { refuse, skip, name };

/// How the rows of a table are to be read.
struct Dialect {
  char delimiter = kBlanks;
  Trim trim = Trim::fully;
  /// A line that begins with one of these is a comment.
  std::string comment_marks;
  /// Under a header, a marked line that has the delimiter and no blank after its mark is a row.
  bool marked_rows = false;
  /// Empty if there is none. A row that repeats it is skipped.
  std::vector<std::string> header;

  u32 source = 0, target = 1, weight = kNoColumn;
  /// If not empty, every row's source: the name of its folder gave it.
  std::string fixed_source;
  /// Rows end in a Python dictionary, as networkx writes them, which may hold the weight.
  bool ends_in_braces = false;
  /// A row of text names with more fields than this has an unquoted delimiter in a name; 0 is any.
  u32 most_fields = 0;
  Missing missing = Missing::refuse;
  /// Whether 7.0 and 7e+00 name the vertex 7.
  bool unifies_numbers = false;
  /// An apostrophe stands before each name that a spreadsheet would run as a formula.
  bool has_apostrophes = false;
  /// For adjacency lists: any of these characters ends a name.
  std::string separators;

  bool operator==(const Dialect&) const = default;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& delimiter& trim& comment_marks& marked_rows& header& source& target& weight&
        fixed_source& ends_in_braces& most_fields& missing& unifies_numbers& has_apostrophes&
            separators;
  }
};

/// "commas"
std::string describe_delimiter(char delimiter);

/// Whether the line at the front of `text` is a comment.
bool starts_with_comment(const Dialect& dialect, std::string_view text);

/// Whether a quoted field in these whole lines holds a line end, or may.
bool has_row_spanning_lines(const Dialect& dialect, std::string_view text);
/// How much of these whole lines is whole rows.
size_t whole_rows(const Dialect& dialect, std::string_view text);

}  // namespace shardscan
