#pragma once

#include <map>

#include "read/sniff/column_pairs.hpp"
#include "read/sniff/headings.hpp"

namespace shardscan {

/// The columns of a table that could be the ends of its edges, and which of them only describe
/// others. An end functionally determines the other columns of its side, as a lender does its
/// country, and not the reverse.
class EndCandidates {
 public:
  explicit EndCandidates(const Columns& columns);

  /// The indices of the candidate columns: at least two, ascending.
  [[nodiscard]] const std::vector<u32>& places() const { return places_; }
  /// All pairs of those, in the order of their later columns.
  [[nodiscard]] const std::vector<ColumnPair>& pairs() const { return pairs_; }
  /// The pairs that the headings name, the likeliest first.
  [[nodiscard]] const std::vector<NamedPair>& named() const { return named_; }
  /// As examine_pair, with the evidence of the headings added.
  [[nodiscard]] ColumnPair examine(u32 source, u32 target) const;

  /// Whether another column determines one of the two.
  [[nodiscard]] bool is_dependent(const ColumnPair& pair) const {
    return dependents_.contains(pair.source) || dependents_.contains(pair.target);
  }
  /// Whether one with more values does. Otherwise it may be the same vertices by other names.
  [[nodiscard]] bool is_attribute(u32 column) const {
    return dependents_.contains(column) && dependents_.at(column);
  }
  /// The evidence that `coarse` holds an attribute or another name of each end of `fine`. With
  /// `on_both_sides`, a name must have the same value as a source and as a target.
  [[nodiscard]] double bits_of_description(const ColumnPair& fine, const ColumnPair& coarse,
                                           bool on_both_sides = false) const;

 private:
  [[nodiscard]] const Dependence& dependence(u32 key, u32 value) const;
  [[nodiscard]] bool determines(u32 key, u32 value) const;
  void find_dependents();

  const Columns& columns_;
  std::vector<NamedPair> named_;
  std::vector<u32> places_;
  std::vector<ColumnPair> pairs_;
  /// With is_attribute for each.
  std::map<u32, bool> dependents_;
  mutable std::map<std::pair<u32, u32>, Dependence> dependences_;
};

}  // namespace shardscan
