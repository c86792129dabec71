#include "read/table/ends.hpp"

#include <map>
#include <set>

#include "read/stream/lines.hpp"

namespace shardscan {
namespace {

using Kind = ColumnProfile::Kind;

// Points for a pair of columns. They were chosen on generated tables of many layouts, so that a
// wrong reading is much rarer than a refusal.
constexpr int kPlainHeadings = 100, kPairedHeadings = 6, kFirstTwo = 8;
constexpr int kOneSetOfNames = 15, kLikelyOneSet = 5, kWords = 1, kUnlikeKinds = -3;
/// Such as the age of each end: beside another pair that is akin, or beside one of the first
/// columns.
constexpr int kCoarserThanPair = -15, kCoarserThanFirst = -9;
/// Numbers that could name vertices stand in one of the first two columns, and it leaves them out.
constexpr int kPassesOverNumbers = -5;
// For each of its columns.
constexpr int kAttributeHeading = -15, kFewNumbers = -12, kMeasure = -7, kMostlyEmpty = -7,
              kEpoch = -6, kRowId = -4;
/// The best pair must lead by this.
constexpr int kClearLead = 4;

/// Fewer rows than this show nothing about a column's values.
constexpr size_t kLeastRows = 3;
/// So few may be the classes of the two ends.
constexpr size_t kFewWords = 6;

/// Whether the names in `fine` recur, and each always stands beside the same one of the fewer
/// values in `coarse`, as a person does beside an age.
bool is_attribute_of(SampleRows rows, Ends coarse, Ends fine) {
  if (std::set{coarse.source, coarse.target, fine.source, fine.target}.size() < 4) return false;
  std::map<std::string_view, std::string_view> attributes;
  std::set<std::string_view> values;
  for (const SampleRow& row : rows) {
    for (const auto end : {&Ends::source, &Ends::target}) {
      const std::string_view value = row.field(coarse.*end);
      if (attributes.emplace(row.field(fine.*end), value).first->second != value) return false;
      values.insert(value);
    }
  }
  return values.size() < attributes.size() && attributes.size() + kLeastRows <= 2 * rows.size();
}

class PairScorer {
 public:
  explicit PairScorer(const Columns& columns)
      : columns_(columns), named_(find_named_pairs(columns.header)) {
    std::vector<u32> filled;
    for (u32 column = 0; column < columns.profiles.size(); ++column) {
      if (count_rows(columns.rows,
                     [&](const SampleRow& row) { return !row.field(column).empty(); }) > 0)
        filled.push_back(column);
    }
    std::stable_partition(filled.begin(), filled.end(),
                          [&](u32 column) { return !is_headed_as_attribute(column); });
    if (filled.size() >= 2)
      first_ = {std::min(filled[0], filled[1]), std::max(filled[0], filled[1])};
    std::erase_if(named_, [&](const NamedPair& pair) {
      return !is_first({pair.source, pair.target}) && columns[pair.source].is_measure() &&
             columns[pair.target].is_measure();
    });

    if (!named_.empty() && named_[0].is_plain &&
        !belies_headings({named_[0].source, named_[0].target}))
      plainly_named_ = {named_[0].source, named_[0].target};

    std::set<std::pair<u32, u32>> seen;
    const auto add = [&](Ends pair) {
      if (!seen.insert(std::minmax(pair.source, pair.target)).second) return;
      pairs_.push_back(pair);
      if (!has_unfit_end(pair) && kinship_of(pair) >= Kinship::likely)
        most_names_ = std::max(most_names_, std::min(columns[pair.source].values.size(),
                                                     columns[pair.target].values.size()));
    };
    for (const NamedPair& pair : named_) add({pair.source, pair.target});
    add(first_);
    for (const u32 a : filled) {
      for (const u32 b : filled) {
        if (a < b) add({a, b});
      }
    }
  }

  /// Each once, and with its source first if the headings tell which that is.
  [[nodiscard]] const std::vector<Ends>& pairs() const { return pairs_; }

  [[nodiscard]] Kinship kinship_of(Ends pair) const {
    return kinship(columns_[pair.source], columns_[pair.target]);
  }
  [[nodiscard]] bool is_plainly_named(Ends pair) const { return plainly_named_ == pair; }

  [[nodiscard]] int points(Ends pair) const {
    int points = is_first(pair) ? kFirstTwo : 0;
    const auto named = std::ranges::find_if(named_, [&](const NamedPair& own) {
      return Ends{own.source, own.target} == pair;
    });
    if (named != named_.end()) points += is_plainly_named(pair) ? kPlainHeadings : kPairedHeadings;
    for (const u32 column : {pair.source, pair.target})
      points += is_headed_as_attribute(column) ? kAttributeHeading : 0;
    if (columns_.rows.size() >= kLeastRows) return points + points_of_values(pair);
    // Headings are then all that there is to go by.
    return points + (named != named_.end() && named == named_.begin() ? kFirstTwo : 0);
  }

 private:
  /// From and to may be times, and a source may say where a row came from.
  [[nodiscard]] bool belies_headings(Ends pair) const {
    const ColumnProfile &source = columns_[pair.source], &target = columns_[pair.target];
    if (is_first(pair) || columns_.rows.size() < kLeastRows) return false;
    if (source.may_be_epoch && target.may_be_epoch) return true;
    if (count_common(source, target) > 0) return false;
    const auto names_targets = [&](const ColumnProfile& other) {
      return &other != &target && other.kind == Kind::text && !other.is_counter &&
             kinship(other, target) >= Kinship::likely;
    };
    const bool is_category = source.kind == Kind::text && 4 * source.values.size() <= source.filled;
    return (is_category && pair.source > pair.target && first_.target == pair.target) ||
           std::ranges::any_of(columns_.profiles, names_targets);
  }

  [[nodiscard]] int points_of_values(Ends pair) const {
    const ColumnProfile &a = columns_[pair.source], &b = columns_[pair.target];
    const bool are_words = a.kind == Kind::text && b.kind == Kind::text,
               are_apart = count_common(a, b) == 0;
    // A counter or a measure meets other columns' values by chance.
    const Kinship kin = std::min(kinship_of(pair), !has_unfit_end(pair) ? Kinship::plain
                                                   : is_first(pair)     ? Kinship::likely
                                                                        : Kinship::none);
    int points = 0;
    const auto add_if = [&](bool holds, int more) { points += holds ? more : 0; };
    add_if(kin >= Kinship::likely,
           (are_words ? names_in(pair) > std::min(kFewWords, columns_.rows.size() / 3)
                      : kin == Kinship::plain)
               ? kOneSetOfNames
               : kLikelyOneSet);
    add_if(are_words, kWords);
    add_if(a.kind != b.kind, kUnlikeKinds);
    add_if(2 * names_in(pair) < most_names_, kCoarserThanPair);
    int beside_first = 0;
    for (const u32 column : {first_.source, first_.target}) {
      const ColumnProfile& first = columns_[column];
      if (column == pair.source || column == pair.target || first.is_measure() ||
          first.is_counter || first.may_be_epoch)
        continue;
      if (!are_words && first.kind == Kind::whole)
        beside_first = std::min(beside_first, kPassesOverNumbers);
      if (!first.is_distinct() && 2 * names_in(pair) < first.values.size())
        beside_first = kCoarserThanFirst;
    }
    points += beside_first;
    for (const auto& [own, other] : {std::tie(a, b), std::tie(b, a)}) {
      add_if(
          own.kind == Kind::whole && !own.is_sorted && 8 * own.values.size() < other.values.size(),
          kFewNumbers);
      add_if(own.is_measure() && (own.kind == Kind::time || are_apart), kMeasure);
      add_if(2 * own.filled < columns_.rows.size() && !is_first(pair), kMostlyEmpty);
      add_if(own.may_be_epoch && are_apart, kEpoch);
      add_if(own.is_counter && (!is_first(pair) || &own == &a), kRowId);
      add_if(own.kind == Kind::text && are_apart && (own.values.size() == 1 || own.is_distinct()) &&
                 !other.is_distinct(),
             kRowId);
    }
    return points;
  }

  [[nodiscard]] bool is_first(Ends pair) const {
    return std::minmax(pair.source, pair.target) == std::minmax(first_.source, first_.target);
  }
  [[nodiscard]] bool is_headed_as_attribute(u32 column) const {
    return column < columns_.header.size() && names_attribute(columns_.header[column]);
  }
  [[nodiscard]] bool has_unfit_end(Ends pair) const {
    return std::ranges::any_of(std::array{pair.source, pair.target}, [&](u32 column) {
      return columns_[column].is_counter || columns_[column].is_measure();
    });
  }
  [[nodiscard]] size_t names_in(Ends pair) const {
    return std::max(columns_[pair.source].values.size(), columns_[pair.target].values.size());
  }

  const Columns& columns_;
  std::vector<NamedPair> named_;
  /// The first two columns that hold something, and are not headed as attributes if others remain.
  Ends first_;
  std::optional<Ends> plainly_named_;
  std::vector<Ends> pairs_;
  /// Of any pair that is akin, in its poorer column.
  size_t most_names_ = 0;
};

}  // namespace

RankedEnds rank_ends(const Columns& columns) {
  const PairScorer scorer(columns);
  std::multimap<int, Ends, std::greater<>> ranked;
  for (const Ends pair : scorer.pairs()) ranked.emplace(scorer.points(pair), pair);
  const auto best = ranked.begin(), second = std::next(best);
  if (scorer.is_plainly_named(best->second) || columns.rows.empty()) return {best->second, {}};
  // This test reads every row, so only the leading pairs get it.
  constexpr size_t kMostTested = 8;
  for (auto other = second; other != std::next(best, std::min(ranked.size(), kMostTested));
       ++other) {
    if (scorer.kinship_of(other->second) >= Kinship::likely &&
        is_attribute_of(columns.rows, best->second, other->second))
      return {other->second, best->second};
  }
  if (second == ranked.end() || best->first - second->first >= kClearLead)
    return {best->second, {}};
  return {best->second, second->second};
}

Ends clear_ends(const Columns& columns, const RankedEnds& ranked) {
  const auto [best, rival] = ranked;
  if (!rival) return best;
  bad_line(0,
           "the ends of the edges may be columns {} and {}, or {} and {}: pass --columns {},{} for "
           "the former, or name the latter",
           columns.describe(best.source), columns.describe(best.target),
           columns.describe(rival->source), columns.describe(rival->target), best.source + 1,
           best.target + 1);
}

}  // namespace shardscan
