#pragma once

#include "read/table/column_profile.hpp"
#include "read/table/column_words.hpp"

// Which columns of a table are the ends of its edges.
namespace shardscan {

/// The evidence about a table's columns.
struct Columns {
  /// One word for each column, or none.
  std::vector<std::string> header;
  SampleRows rows;
  std::vector<ColumnProfile> profiles;
  /// As in Sample.
  bool spans_file = false;
  /// Blanks separate the columns, and so would cut a name that holds one.
  bool by_blanks = false;

  /// An empty one for a column beyond those profiled.
  [[nodiscard]] const ColumnProfile& operator[](u32 column) const;
  /// "3", or "3 ('From')".
  [[nodiscard]] std::string describe(u32 column) const;
  /// The column that the user names or numbers with `flag`.
  [[nodiscard]] u32 requested(const std::string& wanted, const char* flag) const;
};

struct Ends {
  u32 source = 0, target = 1;

  friend bool operator==(const Ends&, const Ends&) = default;
};

/// The header's word is taken if the values bear it out. Otherwise the first two columns stand,
/// unless the values speak against them. Throws LineError if there is no one clear reading.
Ends choose_ends(const Columns& columns);

}  // namespace shardscan
