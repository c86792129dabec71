#pragma once

#include "read/sniff/table.hpp"

// What the sampled values of a column are like, and how two columns are related.
namespace shardscan {

struct SampleColumn {
  enum class Kind : u8 { empty, whole, fraction, time, text };
  static constexpr u64 kGap = ~u64{0};
  /// It is added to whole numbers, so that negative ones keep their order and their distances.
  static constexpr u64 kZero = u64{1} << 40;

  /// Of nearly all its values, leaving out the missing ones.
  Kind kind = Kind::empty;
  /// `cells` has for each row kZero plus a whole number, a hash of any other text, or kGap if the
  /// cell is missing. `values` has the distinct ones but kGap, ascending.
  std::vector<u64> cells, values;
  size_t filled = 0;
  /// Of the numbers.
  double least = 0, most = 0;
  bool is_sorted = false;
  /// Each row has the number after the last row's, perhaps behind a prefix: e1, e2, e3.
  bool is_counter = false;
  /// Whole numbers that would be years; or seconds, or thousandths of them, since 1970.
  bool may_be_time = false;
  /// The commonest shape_of its cells; but "000" for numbers that are zero-padded to three digits.
  std::string shape;

  [[nodiscard]] bool is_measure() const { return kind == Kind::time || kind == Kind::fraction; }
  [[nodiscard]] bool is_distinct() const { return values.size() == filled; }
};

SampleColumn profile_cells(std::span<const std::string_view> cells);
SampleColumn profile_column(SampleRows rows, size_t column);

/// A table with its columns profiled.
struct Columns {
  /// The table must outlive this. R's write.table leaves its row names without a heading, and
  /// they get an empty one here.
  explicit Columns(const SampledTable& sampled);

  /// An empty one for a column beyond those profiled.
  [[nodiscard]] const SampleColumn& operator[](u32 column) const;
  [[nodiscard]] u32 size() const { return profiles.size(); }
  /// Nothing if the column has none, which is not the same as an empty heading.
  [[nodiscard]] std::optional<std::string_view> heading(u32 column) const;
  [[nodiscard]] bool is_headed(u32 column, bool (*holds)(std::string_view)) const {
    return heading(column) && holds(header[column]);
  }
  /// "3", or "3 ('From')".
  [[nodiscard]] std::string describe(u32 column) const;
  /// Adds a key of the files' paths as a further column.
  void add_key(const std::string& name, std::span<const std::string_view> cells);

  const SampledTable& table;
  SampleRows rows = table.body();
  std::vector<std::string> header;
  std::vector<SampleColumn> profiles;
  /// How many columns the table itself has, and how many path keys follow them.
  u32 width = 0, keys = 0;
};

/// How many distinct values the columns share, and the Jaccard similarity of their values.
size_t count_common(const SampleColumn& a, const SampleColumn& b);
double overlap(const SampleColumn& a, const SampleColumn& b);

/// How much two columns look like draws from one set of names.
enum class Kinship : u8 {
  none,
  /// Numbers from ranges that meet.
  possible,
  /// They share a word, or a good part of their numbers or of their ranges.
  likely,
  /// They share a third of their values, or many numbers spread over one range.
  strong,
};
Kinship kinship(const SampleColumn& a, const SampleColumn& b);

/// Whether a row is 0, 1, 2 and so on.
bool is_count_from_zero(const SampleRow& row);

}  // namespace shardscan
