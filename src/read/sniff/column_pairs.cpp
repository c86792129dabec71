#include "read/sniff/column_pairs.hpp"

#include <cmath>
#include <map>
#include <numbers>
#include <numeric>
#include <set>
#include <unordered_map>

namespace shardscan {
namespace {

/// The relative frequency of each value in a column.
using Shares = std::map<u64, double>;

Shares shares_of(std::span<const u64> cells) {
  Shares shares;
  for (const u64 cell : cells) shares[cell] += 1.0 / static_cast<double>(cells.size());
  return shares;
}

/// The chance that a cell of each is the same.
double chance_of_equal(const Shares& a, const Shares& b) {
  double chance = 0;
  for (const auto& [value, share] : a) chance += b.contains(value) ? share * b.at(value) : 0;
  return chance;
}

/// Chernoff's bound on the chance of a Poisson count as far from its mean as `found`.
double bits_against(double found, double mean) {
  return ((found > 0 ? found * std::log(found / mean) : 0) - found + mean) / std::numbers::ln2;
}

double bits_if_fewer(size_t found, double mean) {
  return static_cast<double>(found) < mean ? bits_against(static_cast<double>(found), mean) : 0;
}

/// Numbers coincide by chance where they lie close together, so each run of a few is taken alone.
double bits_of_common_numbers(const SampleColumn& a, const SampleColumn& b, size_t common) {
  constexpr size_t kRun = 8;
  std::vector<u64> all;
  std::ranges::set_union(a.values, b.values, std::back_inserter(all));
  u64 step = 0;
  for (const u64 value : all)
    step =
        std::gcd(step, std::max(value, SampleColumn::kZero) - std::min(value, SampleColumn::kZero));
  step = std::max<u64>(step, 1);
  double chance = 1e-3;
  for (size_t at = 0; at < all.size(); at += kRun) {
    const u64 first = all[at], last = all[std::min(at + kRun, all.size()) - 1];
    const auto count = [&](const SampleColumn& own) {
      return static_cast<double>(std::ranges::upper_bound(own.values, last) -
                                 std::ranges::lower_bound(own.values, first));
    };
    const u64 steps = (last - first) / step;
    chance += count(a) * count(b) / (static_cast<double>(steps) + 1);
  }
  const auto found = static_cast<double>(common);
  return found > chance ? bits_against(found, chance) : 0;
}

/// The ranges of unrelated numbers agree to within a fraction p with a chance of about p.
double bits_of_one_range(const SampleColumn& a, const SampleColumn& b) {
  const double shared = std::min(a.most, b.most) - std::max(a.least, b.least) + 1;
  const double whole = std::max(a.most, b.most) - std::min(a.least, b.least) + 1;
  const double resolution = 1 / static_cast<double>(std::max(a.values.size(), b.values.size()));
  return 3 * shared < whole ? -2 : std::min(-std::log2(1 - shared / whole + resolution), 6.0);
}

/// Many writers put the lower end first, or the newer.
double bits_of_one_direction(const Shares& a, const Shares& b, size_t rising, size_t falling) {
  double chance_of_rising = 0, below = 0;
  for (auto own = a.begin(); const auto& [value, share] : b) {
    for (; own != a.end() && own->first < value; ++own) below += own->second;
    chance_of_rising += share * below;
  }
  const double chance =
      falling == 0 ? chance_of_rising + chance_of_equal(a, b) : 1 - chance_of_rising;
  return rising > 0 && falling > 0
             ? 0
             : std::min(-static_cast<double>(rising + falling) * std::log2(chance), kProofBits);
}

}  // namespace

bool are_of_one_kind(const SampleColumn& a, const SampleColumn& b) {
  const auto digits = [](const SampleColumn& own) { return std::floor(std::log10(own.least)) + 1; };
  const auto fits = [&](const SampleColumn& padded, const SampleColumn& other) {
    return !padded.shape.starts_with('0') || padded.shape == other.shape ||
           digits(other) == static_cast<double>(padded.shape.size());
  };
  return a.kind == b.kind && fits(a, b) && fits(b, a);
}

ColumnPair examine_pair(const Columns& columns, u32 source, u32 target) {
  const SampleColumn &a = columns[source], &b = columns[target];
  ColumnPair pair{.source = source, .target = target, .common = count_common(a, b)};
  pair.names = a.values.size() + b.values.size() - pair.common;
  std::array<std::vector<u64>, 2> ends;
  std::set<std::pair<u64, u64>> arcs;
  size_t rising = 0, mutual = 0;
  for (size_t row = 0; row < std::min(a.cells.size(), b.cells.size()); ++row) {
    const u64 from = a.cells[row], to = b.cells[row];
    if (from == SampleColumn::kGap || to == SampleColumn::kGap) continue;
    ends[0].push_back(from);
    ends[1].push_back(to);
    rising += from < to ? 1 : 0;
    if (from == to) {
      ++pair.loops;
    } else if (arcs.emplace(from, to).second) {
      mutual += arcs.count({to, from});
    } else {
      ++pair.repeats;
    }
  }
  pair.rows = ends[0].size();
  if (pair.rows < 3) return pair;

  const Shares first = shares_of(ends[0]), second = shares_of(ends[1]);
  const auto rows = static_cast<double>(pair.rows);
  pair.chance_loops = rows * chance_of_equal(first, second);
  // Each value of one column meets each of the other in a Poisson number of rows.
  std::array<std::map<double, double>, 2> values_by_share;
  for (const auto& [value, share] : first) ++values_by_share[0][share];
  for (const auto& [value, share] : second) ++values_by_share[1][share];
  double chance_repeats = 0;
  for (const auto& [share_a, count_a] : values_by_share[0]) {
    for (const auto& [share_b, count_b] : values_by_share[1]) {
      const double mean =
          std::sqrt((share_a - 1 / rows) * (share_b - 1 / rows) * share_a * share_b + 1e-30) * rows;
      chance_repeats += count_a * count_b * (mean - 1 + std::exp(-mean));
    }
  }
  double& bits = pair.bits;
  bits = bits_if_fewer(pair.repeats + pair.loops, chance_repeats) - (pair.is_key() ? 0 : 2);
  // More repeats than by chance are evidence too, unless one column determines the other.
  if (static_cast<double>(pair.repeats) > chance_repeats &&
      arcs.size() > std::max(first.size(), second.size()))
    bits += std::min(bits_against(static_cast<double>(pair.repeats), chance_repeats), 4.0);
  for (const SampleColumn* own : {&a, &b}) {
    const size_t values = own->values.size();
    bits -= values == 1 ? kConstantBits : values <= 5 && 5 * values <= 2 * pair.rows ? 3 : 0;
    // A column that names each row once is an end only of a forest, whose parents are children too.
    const size_t roots = pair.names - values;
    const bool is_forest =
        pair.loops <= 1 && roots <= 1 + pair.names / 10 && 8 * pair.common >= values;
    const bool names_rows =
        (columns.table.is_whole || own->is_counter) && own->is_distinct() && pair.rows >= 8;
    bits -= (own->is_counter ? 2 : 0) + (names_rows && !is_forest ? 3 : 0);
  }
  if (!are_of_one_kind(a, b)) {
    bits -= 2;
  } else if (a.kind != SampleColumn::Kind::whole || a.shape.starts_with('0') ||
             b.shape.starts_with('0')) {
    // Unlike numbers, words do not coincide by chance.
    bits += pair.common > 0 ? 6 * static_cast<double>(pair.common) : a.shape == b.shape ? 2 : -1;
  } else {
    bits += bits_of_common_numbers(a, b, pair.common) + bits_of_one_range(a, b) +
            bits_if_fewer(pair.loops, pair.chance_loops);
    const double chance_mutual = pair.chance_loops * pair.chance_loops / 2 + 0.1;
    if (static_cast<double>(mutual) > chance_mutual)
      bits += bits_against(static_cast<double>(mutual), chance_mutual);
    // Two columns that both ascend are related through the order of the rows.
    if (!a.is_sorted || !b.is_sorted)
      bits += bits_of_one_direction(first, second, rising, pair.rows - pair.loops - rising);
  }
  return pair;
}

Dependence find_dependence(std::span<const u64> keys, std::span<const u64> values) {
  Dependence found;
  std::unordered_map<u64, u64> first_values;
  const Shares shares = shares_of(values);
  for (size_t row = 0; row < std::min(keys.size(), values.size()); ++row) {
    if (keys[row] == SampleColumn::kGap || values[row] == SampleColumn::kGap) continue;
    const auto [first, is_new] = first_values.emplace(keys[row], values[row]);
    if (is_new) continue;
    const bool agrees = first->second == values[row];
    ++(agrees ? found.agreements : found.conflicts);
    if (agrees) found.bits -= std::log2(shares.at(values[row]));
  }
  return found;
}

std::vector<u64> both_sides(const Columns& columns, u32 source, u32 target) {
  std::vector<u64> cells = columns[source].cells;
  cells.insert(cells.end(), columns[target].cells.begin(), columns[target].cells.end());
  return cells;
}

}  // namespace shardscan
