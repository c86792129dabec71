#pragma once

#include <vector>

#include "read/table/sample.hpp"

// What the sampled values of a column are like. The two ends of edges draw on one set of names; a
// row's id, a time, a weight and a type of relation do not.
namespace shardscan {

struct ColumnProfile {
  enum class Kind : u8 { empty, whole, fraction, time, text };

  /// Of nearly all its values, leaving out the missing ones.
  Kind kind = Kind::empty;
  /// A key for each distinct value, ascending. 7 and 7.0 have the same.
  std::vector<u64> values;
  size_t filled = 0;
  /// Of the numbers.
  double least = 0, most = 0;
  bool is_sorted = false;
  /// Each row has the number after the last row's, perhaps behind a prefix: e1, e2, e3.
  bool is_counter = false;
  /// Whole numbers that would be seconds, or thousandths of them, since 1970.
  bool may_be_epoch = false;

  [[nodiscard]] bool is_measure() const { return kind == Kind::time || kind == Kind::fraction; }
  [[nodiscard]] bool is_distinct() const { return values.size() == filled; }
};

/// Of the rows of a sample, in their order.
ColumnProfile profile_column(SampleRows rows, size_t column);
/// Of the first columns, up to a limit.
std::vector<ColumnProfile> profile_columns(SampleRows rows);
/// Of any cells, as if they were one column.
ColumnProfile profile_cells(std::span<const std::string_view> cells);

/// How many values the columns share, and which part of all their values that is.
size_t count_common(const ColumnProfile& a, const ColumnProfile& b);
double overlap(const ColumnProfile& a, const ColumnProfile& b);

/// How much two columns look like draws from one set of names.
enum class Kinship : u8 {
  none,
  /// Numbers from ranges that meet.
  possible,
  /// They share a word, or a good part of their numbers or of their ranges.
  likely,
  /// They share more than chance would give, or many numbers spread over one range, which is all
  /// that a sample of a large graph can show.
  plain,
};
Kinship kinship(const ColumnProfile& a, const ColumnProfile& b);

}  // namespace shardscan
