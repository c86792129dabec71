#pragma once

#include "read/sniff/columns.hpp"

// Two columns as the ends of edges, measured against the hypothesis that they are unrelated.
// Evidence is in bits: unrelated columns reach b bits about once in 2^b tables.
namespace shardscan {

/// Evidence that leaves no doubt.
inline constexpr double kProofBits = 8;
/// The penalty for a column with one value, which is an end only in a star graph.
inline constexpr double kConstantBits = 6;

struct ColumnPair {
  u32 source = 0, target = 1;
  /// The rows that have both, and of those the self-loops and the repeats of an earlier row.
  size_t rows = 0, loops = 0, repeats = 0;
  /// The distinct values in both together, and those that they share.
  size_t names = 0, common = 0;
  /// The self-loops that unrelated columns with these values would give.
  double chance_loops = 0;
  /// The evidence that the columns draw on one set of names, and avoid self-loops and repeats. It
  /// is negative for what is rare among ends, such as a name beside a number.
  double bits = 0;

  /// Whether the pair is nearly a unique key of the table, with few self-loops.
  [[nodiscard]] bool is_key() const { return 10 * (loops + repeats) <= rows; }
  /// Like two cities: rows repeat, and self-loops are no rarer than by chance.
  [[nodiscard]] bool is_like_categories() const {
    return !is_key() && loops > 0 && (names <= 6 || 3 * static_cast<double>(loops) >= chance_loops);
  }
  [[nodiscard]] bool is_proved() const { return bits >= kProofBits && !is_like_categories(); }
  /// More than a few, and not as categories do.
  [[nodiscard]] bool shares_names() const {
    return is_proved() ? 16 * common > names : loops == 0 && 4 * common > names;
  }
  [[nodiscard]] bool has(u32 column) const { return column == source || column == target; }
};

ColumnPair examine_pair(const Columns& columns, u32 source, u32 target);

/// Whether both hold whole numbers, or both text, and so on.
bool are_of_one_kind(const SampleColumn& a, const SampleColumn& b);

/// How nearly one column functionally determines another, as a person does an age.
struct Dependence {
  /// The rows whose key has occurred before, with the same value and with another.
  size_t agreements = 0, conflicts = 0;
  /// The evidence for it, which is 0 if no key recurs.
  double bits = 0;

  [[nodiscard]] bool holds() const { return 50 * conflicts <= agreements; }
  [[nodiscard]] bool is_proved() const { return holds() && bits >= kProofBits; }
};

Dependence find_dependence(std::span<const u64> keys, std::span<const u64> values);
/// The cells of two columns as one, for a dependence that holds for a name on either side.
std::vector<u64> both_sides(const Columns& columns, u32 source, u32 target);

}  // namespace shardscan
