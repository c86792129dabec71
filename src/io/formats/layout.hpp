#pragma once

#include <string>
#include <vector>

#include "io/text/delimited.hpp"
#include "shardscan/options.hpp"

namespace shardscan {

enum class Format : u8 { edge_list, metis, matrix_market, gml, graphml, pajek };

enum class WeightUse : u8 {
  ignore,
  /// Kept if the file has them and all are valid.
  if_valid,
  required,
};

/// What the reader is asked for.
struct Request {
  ReadOptions options;
  WeightUse weights = WeightUse::ignore;
  /// The rows are (vertex, label) pairs and not edges, so other words head the columns.
  bool labels = false;
};

inline constexpr u32 kNoColumn = ~u32{0};

/// How the rows of an edge list are to be read.
struct Dialect {
  char delimiter = ' ';
  Trim trim = Trim::fully;
  /// A line that begins with one of these is a comment.
  std::string comment_marks;
  /// Under a header, a marked line that has the delimiter and no blank after its mark is a row.
  bool marked_rows = false;
  u32 source = 0, target = 1, weight = kNoColumn;
  /// The weight is in a Python dictionary at the end of the row, as networkx writes it.
  bool weight_in_braces = false;
  /// A row of text names with more fields than this has an unquoted delimiter in a name; 0 is any.
  u32 most_fields = 0;
  /// Empty if there is none. A row that repeats it is skipped.
  std::vector<std::string> header;

  /// A first row that only the whole file can tell from an edge, and that the body leaves out.
  enum class Held : u8 { nothing, size_line, header };
  Held held = Held::nothing;
  std::string held_row;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& delimiter& trim& comment_marks& marked_rows& source& target& weight& weight_in_braces&
        most_fields& header& held& held_row;
  }
};

/// What the start of a file says about the rest.
struct Layout {
  Format format = Format::edge_list;
  /// Where the body begins in the text, and the lines before it.
  u64 body_offset = 0, lines_before = 0;
  /// Whether weights may turn up.
  bool weighted = false;
  Dialect dialect;
  /// As a METIS or Matrix Market header declares them.
  u64 vertices = 0, entries = 0;
  /// The numbers on a METIS line before its neighbours.
  u64 leading_numbers = 0;
  /// What was decided, for the user.
  std::string description;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& format& body_offset& lines_before& weighted& dialect& vertices& entries&
        leading_numbers& description;
  }
};

/// The start of a file's text, in whole lines.
struct Head {
  std::string_view text;
  bool is_whole_file = false;
};

}  // namespace shardscan
