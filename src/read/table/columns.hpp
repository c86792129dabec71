#pragma once

#include "read/table/column_profile.hpp"
#include "read/table/column_words.hpp"

namespace shardscan {

/// The evidence about a table's columns.
struct Columns {
  /// One word for each column, or none.
  std::vector<std::string> header;
  SampleRows rows;
  std::vector<ColumnProfile> profiles;
  /// As in Sample.
  bool spans_file = false;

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

}  // namespace shardscan
