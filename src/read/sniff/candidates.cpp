#include "read/sniff/candidates.hpp"

#include <set>

#include "read/parse/cells.hpp"

namespace shardscan {
namespace {

constexpr size_t kMostCandidates = 24;

bool holds_values(const SampleColumn& own) { return own.is_measure() || own.may_be_time; }

/// Unlike a source, a target hardly means anything else.
bool names_any_end(std::string_view word) {
  return names_vertex(word) || normal_form(word) == "target";
}

/// 0 for a column that could be an end, and more the less it could.
int unfitness(const Columns& columns, u32 column) {
  const SampleColumn& own = columns[column];
  if (own.filled == 0) return 4;
  // The levels of an index have no headings either.
  if (columns.is_headed(column, names_index)) return own.is_distinct() ? 3 : 0;
  if (columns.is_headed(column, names_attribute)) return 2;
  if (column > 1) return holds_values(own) || 2 * own.filled < columns.rows.size() ? 1 : 0;
  if (!holds_values(own)) return 0;
  // Some ids look like fractions or times, and then the two ends share some.
  return own.most > 1 && examine_pair(columns, 0, 1).is_proved() ? 0 : 1;
}

/// Whether one column's heading extends the other's, as lender_country does lender.
bool extends_heading(const Columns& columns, u32 longer, u32 shorter) {
  const std::string_view stem = columns.heading(shorter).value_or(""),
                         whole = columns.heading(longer).value_or("");
  return !stem.empty() && normal_form(whole).starts_with(normal_form(stem)) &&
         whole.size() > stem.size() + 2 &&
         columns[longer].values.size() <= columns[shorter].values.size();
}

bool is_stem(const Columns& columns, u32 column) {
  for (u32 other = 0; other < columns.size(); ++other) {
    if (extends_heading(columns, other, column)) return true;
  }
  return false;
}

}  // namespace

EndCandidates::EndCandidates(const Columns& columns)
    : columns_(columns), named_(find_named_pairs(columns.header)) {
  std::multimap<int, u32> ranked;
  for (u32 column = 0; column < std::max<u32>(columns.size(), 2); ++column)
    ranked.emplace(unfitness(columns, column), column);
  std::set<u32> places;
  for (const auto& [rank, column] : ranked) {
    if (places.size() < (rank == 0 ? kMostCandidates : 2)) places.insert(column);
  }
  std::erase_if(named_, [&](const NamedPair& pair) {
    // A source after its target may say where the row came from.
    const SampleColumn& source = columns[pair.source];
    if (pair.source > pair.target && *places.begin() < pair.target &&
        source.kind == SampleColumn::Kind::text && 4 * source.values.size() <= source.filled &&
        count_common(source, columns[pair.target]) == 0)
      return true;
    // From and to may be times.
    return !(places.contains(pair.source) && places.contains(pair.target)) &&
           (!pair.names_vertices ||
            (holds_values(columns[pair.source]) && holds_values(columns[pair.target])));
  });
  named_.resize(std::min(named_.size(), kMostCandidates));
  for (const NamedPair& pair : named_) places.insert({pair.source, pair.target});
  std::vector<u32> headed;
  std::ranges::copy_if(places, std::back_inserter(headed),
                       [&](u32 column) { return columns.is_headed(column, names_any_end); });
  if (headed.size() == 2 && (name_two_kinds(columns.header[headed[0]], columns.header[headed[1]]) ||
                             normal_form(columns.header[headed[1]]) == "target"))
    named_.push_back({headed[0], headed[1], true});
  // Two headings that others extend, such as plant beside plant_height, are the ends'.
  std::vector<u32> stems;
  std::ranges::copy_if(places, std::back_inserter(stems),
                       [&](u32 column) { return is_stem(columns, column); });
  if (stems.size() == 2 && !columns_by_side(columns.header, stems[0], stems[1]).empty())
    named_.push_back({stems[0], stems[1]});
  places_.assign(places.begin(), places.end());
  for (size_t target = 1; target < places_.size(); ++target) {
    for (const u32 source : std::span(places_).first(target))
      pairs_.push_back(examine(source, places_[target]));
  }
  if (pairs_.size() > 1) find_dependents();
}

ColumnPair EndCandidates::examine(u32 source, u32 target) const {
  constexpr double kHeadingBits = 3;
  ColumnPair pair = examine_pair(columns_, source, target);
  for (const u32 column : {source, target}) {
    if (columns_.is_headed(column, names_any_end)) pair.bits += kHeadingBits;
    if (columns_[column].is_counter && normal_form(columns_.heading(column).value_or("")) == "id")
      pair.bits -= 2 * kHeadingBits;
  }
  return pair;
}

const Dependence& EndCandidates::dependence(u32 key, u32 value) const {
  const auto [found, is_new] = dependences_.try_emplace({key, value});
  if (is_new) found->second = find_dependence(columns_[key].cells, columns_[value].cells);
  return found->second;
}

/// Where few keys recur, the headings are proof enough.
bool EndCandidates::determines(u32 key, u32 value) const {
  if (key == value || !dependence(key, value).holds()) return false;
  if (extends_heading(columns_, value, key)) return true;
  // A child determines its parent, but those two share their names.
  return dependence(key, value).is_proved() && !examine(key, value).shares_names();
}

double EndCandidates::bits_of_description(const ColumnPair& fine, const ColumnPair& coarse,
                                          bool on_both_sides) const {
  if (fine.has(coarse.source) || fine.has(coarse.target) || coarse.names > fine.names) return 0;
  double bits = 0;
  for (const auto& [a, b] :
       {std::pair(coarse.source, coarse.target), {coarse.target, coarse.source}}) {
    const Dependence &left = dependence(fine.source, a), &right = dependence(fine.target, b);
    if (!left.holds() || !right.holds()) continue;
    const Dependence joint =
        find_dependence(both_sides(columns_, fine.source, fine.target), both_sides(columns_, a, b));
    bits = std::max(
        {bits, joint.holds() ? joint.bits : 0, on_both_sides ? 0 : left.bits + right.bits});
  }
  return bits;
}

void EndCandidates::find_dependents() {
  // In a tree no child recurs as a child, so the two sides are first taken together.
  // A pair that has other names in further columns is no attribute of those.
  std::set<u32> renamed;
  for (const ColumnPair& coarse : pairs_) {
    for (const ColumnPair& fine : pairs_) {
      const bool is_headed_so = extends_heading(columns_, coarse.source, fine.source);
      const bool is_finer = fine.names > coarse.names || is_headed_so;
      const bool is_first =
          &fine < &coarse && !extends_heading(columns_, fine.source, coarse.source);
      if (!(is_finer || is_first) || !fine.shares_names() ||
          !(coarse.is_like_categories() || coarse.shares_names()) ||
          bits_of_description(fine, coarse, true) < kProofBits)
        continue;
      for (const u32 column : {coarse.source, coarse.target}) dependents_[column] |= is_finer;
      if (!is_finer) renamed.insert({fine.source, fine.target});
    }
  }
  std::erase_if(renamed, [&](u32 column) { return dependents_.contains(column); });
  std::map<u32, bool> found;
  for (const u32 value : places_) {
    for (const u32 key : places_) {
      const size_t keys = columns_[key].values.size(), values = columns_[value].values.size();
      // An order determines its customer too, so the first two give way only if they have few
      // values.
      const bool is_usual =
          value <= places_[1] && key > places_[1] && values > 8 && columns_.table.header().empty();
      // Of two columns that determine each other, the earlier counts, or the one that heads the
      // other.
      const bool is_first =
          !found.contains(key) && (key < value || extends_heading(columns_, value, key));
      if (!renamed.contains(value) && !is_usual && !dependents_.contains(key) &&
          (keys > values || is_first || renamed.contains(key)) && determines(key, value))
        found[value] |= keys > values || extends_heading(columns_, value, key);
    }
  }
  // A session determines its user, who is an end all the same if a column of friends shares them.
  for (const ColumnPair& pair : pairs_) {
    if (pair.is_proved() && pair.shares_names() && !is_dependent(pair) &&
        found.contains(pair.source) != found.contains(pair.target))
      found.erase(found.contains(pair.source) ? pair.source : pair.target);
  }
  dependents_.merge(found);
  std::erase_if(dependents_, [&](const auto& own) { return is_stem(columns_, own.first); });
}

}  // namespace shardscan
