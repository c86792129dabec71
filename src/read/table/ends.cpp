#include "read/table/ends.hpp"

#include <map>
#include <set>

#include "read/stream/encoding.hpp"
#include "read/stream/lines.hpp"
#include "read/table/values.hpp"

namespace shardscan {
namespace {

using Kind = ColumnProfile::Kind;

/// Fewer rows than this show nothing about a column's values.
constexpr size_t kLeastRows = 3;
/// An affinity that chance hardly gives.
constexpr double kSome = 0.2;

class EndChooser {
 public:
  explicit EndChooser(const Columns& columns) : columns_(columns), first_(first_two()) {}

  [[nodiscard]] Ends choose() const {
    std::vector<NamedPair> pairs = find_named_pairs(columns_.header);
    std::erase_if(pairs, [&](const NamedPair& named) {
      const Ends pair{named.source, named.target};
      return (is_measure(pair.source) && is_measure(pair.target) && !is_first(pair)) ||
             (!named.is_plain && is_shared_attribute(pair));
    });
    for (const NamedPair& named : pairs) {
      const Ends pair{named.source, named.target};
      const bool may_be_times =
          columns_[pair.source].may_be_epoch && columns_[pair.target].may_be_epoch;
      if (named.is_plain && !may_be_times) return checked(pair);
      if (is_first(pair) && named.is_plain) return pair;
      if (is_first(pair)) return may_be_times ? by_values() : unrivalled(pair, pairs);
      if (prefers(pair)) return unrivalled(pair, pairs);
    }
    return by_values();
  }

 private:
  [[nodiscard]] bool is_first(Ends pair) const {
    return std::minmax(pair.source, pair.target) == std::minmax(first_.source, first_.target);
  }
  [[nodiscard]] double affinity_of(Ends pair) const {
    return affinity(columns_[pair.source], columns_[pair.target]);
  }
  [[nodiscard]] bool is_measure(u32 column) const {
    return columns_[column].kind == Kind::time || columns_[column].kind == Kind::fraction;
  }
  [[nodiscard]] bool is_headed_attribute(u32 column) const {
    return column < columns_.header.size() && names_attribute(columns_.header[column]);
  }

  [[nodiscard]] bool is_mostly_loops(Ends pair) const {
    const size_t loops = count_rows(columns_.rows, [&](const SampleRow& row) {
      return row.field(pair.source) == row.field(pair.target);
    });
    return 2 * loops > columns_.rows.size();
  }
  /// Such as the chromosome of each end.
  [[nodiscard]] bool is_shared_attribute(Ends pair) const {
    return is_mostly_loops(pair) && 2 * columns_[pair.source].values.size() <= columns_.rows.size();
  }

  /// The first two columns that hold something, and are not headed as attributes if others remain.
  [[nodiscard]] Ends first_two() const {
    for (const bool heeds_header : {true, false}) {
      std::vector<u32> found;
      for (u32 column = 0; column < columns_.profiles.size(); ++column) {
        const bool has_value = std::ranges::any_of(
            columns_.rows, [&](const SampleRow& row) { return !row.field(column).empty(); });
        if (has_value && !(heeds_header && is_headed_attribute(column))) found.push_back(column);
        if (found.size() == 2) return {found[0], found[1]};
      }
    }
    return {};
  }

  /// Whether the values of `column` are unlike names, when it is paired with `partner`.
  [[nodiscard]] bool is_suspect(u32 column, u32 partner) const {
    const ColumnProfile &own = columns_[column], &other = columns_[partner];
    if (is_measure(column)) return own.kind == Kind::time || count_common(own, other) == 0;
    if (own.is_counter) return !other.is_counter;
    if (own.may_be_epoch) return count_common(own, other) == 0;
    // A type of relation.
    return own.kind == Kind::text && count_common(own, other) == 0 &&
           4 * own.values.size() <= 3 * own.filled && own.values.size() < other.values.size();
  }
  [[nodiscard]] bool first_is_suspect() const {
    return is_suspect(first_.source, first_.target) || is_suspect(first_.target, first_.source);
  }

  /// Whether a column that is passed over is clearly no end.
  [[nodiscard]] bool is_spare(u32 column, Ends taken) const {
    if (column == taken.source || column == taken.target) return true;
    const ColumnProfile &own = columns_[column], &end = columns_[taken.source];
    if (is_measure(column) || own.may_be_epoch != end.may_be_epoch) return true;
    const bool is_apart =
        count_common(own, end) == 0 && count_common(own, columns_[taken.target]) == 0;
    // Numbers may share a range by chance, so only names that recur show that a pair is the edges.
    const bool is_shown = end.kind == Kind::text || overlap(end, columns_[taken.target]) >= kSome;
    return own.is_counter ||
           (is_apart && is_shown && (own.kind != end.kind || own.kind == Kind::text));
  }

  [[noreturn]] void refuse(Ends likelier, Ends other) const {
    bad_line(
        0,
        "the ends of the edges may be columns {} and {}, or {} and {}: pass --columns {},{} for "
        "the former, or name the latter",
        columns_.describe(likelier.source), columns_.describe(likelier.target),
        columns_.describe(other.source), columns_.describe(other.target), likelier.source + 1,
        likelier.target + 1);
  }

  /// A column called source may also say where a row came from.
  [[nodiscard]] Ends checked(Ends named) const {
    const ColumnProfile &source = columns_[named.source], &target = columns_[named.target];
    if (columns_.rows.size() < kLeastRows || is_first(named) || count_common(source, target) > 0)
      return named;
    const bool is_provenance = named.source > named.target && source.kind == Kind::text &&
                               4 * source.values.size() <= source.filled;
    if (is_provenance && first_.target == named.target) refuse(first_, named);
    for (const Ends rival : rivals()) {
      const bool has_named_end = rival.source == named.target || rival.target == named.target;
      if (has_named_end && target.kind == Kind::text) refuse(rival, named);
    }
    return named;
  }

  /// Between a pair of headings that may name other things than vertices, and the first two.
  [[nodiscard]] bool prefers(Ends pair) const {
    const double named = affinity_of(pair), first = affinity_of(first_);
    if (columns_[pair.source].may_be_epoch && first >= kSome && !first_is_suspect()) return false;
    if (first_is_suspect() || first < kSome) {
      if (named >= kSome || columns_.rows.size() < kLeastRows) return true;
    } else if (2 * named < first) {
      return false;
    }
    refuse(first >= kSome ? first_ : pair, first >= kSome ? pair : first_);
  }

  /// Whether `coarse` has fewer values than `fine`, and each of the latter's goes with only one.
  [[nodiscard]] bool is_attribute_of(Ends coarse, Ends fine) const {
    std::map<std::string_view, std::string_view> attributes;
    std::set<std::string_view> values;
    for (const SampleRow& row : columns_.rows) {
      for (const auto end : {&Ends::source, &Ends::target}) {
        const std::string_view value = row.field(coarse.*end);
        if (attributes.emplace(row.field(fine.*end), value).first->second != value) return false;
        values.insert(value);
      }
    }
    return values.size() < attributes.size();
  }

  /// Headings may pair up several times, as an age, a position and a name for each end do.
  [[nodiscard]] Ends unrivalled(Ends chosen, std::span<const NamedPair> pairs) const {
    for (const NamedPair& named : pairs) {
      const Ends rival{named.source, named.target};
      if (rival.source == chosen.source || rival.target == chosen.target ||
          affinity_of(rival) < kSome)
        continue;
      if (is_attribute_of(chosen, rival)) refuse(rival, chosen);
      const ColumnProfile& other = columns_[rival.target];
      if (is_first(chosen) || other.may_be_epoch ||
          2 * other.values.size() < columns_[chosen.target].values.size())
        continue;
      if (other.kind == Kind::text) refuse(rival, chosen);
      refuse(chosen, rival);
    }
    return chosen;
  }

  [[nodiscard]] bool may_be_ends(Ends pair) const {
    const ColumnProfile &a = columns_[pair.source], &b = columns_[pair.target];
    const auto is_unfit = [&](u32 column) {
      const ColumnProfile& own = columns_[column];
      return is_measure(column) || is_headed_attribute(column) || own.is_counter ||
             own.values.size() < 2 || 2 * own.filled < columns_.rows.size() ||
             (own.may_be_epoch && !first_is_suspect());
    };
    if (a.kind != b.kind || is_unfit(pair.source) || is_unfit(pair.target)) return false;
    // Columns with far fewer values than the first two are attributes of those.
    size_t bar = columns_.rows.size();
    bool has_bar = false;
    for (const Ends own : {first_, Ends{first_.target, first_.source}}) {
      const ColumnProfile& column = columns_[own.source];
      if (is_suspect(own.source, own.target) || column.is_distinct()) continue;
      bar = std::min(bar, column.values.size());
      has_bar = true;
    }
    return !is_mostly_loops(pair) &&
           (has_bar ? 2 * std::max(a.values.size(), b.values.size()) >= bar
                    : first_is_suspect() || a.kind == Kind::text || overlap(a, b) > 0);
  }

  /// Other pairs than the first two that could be the ends, by falling affinity.
  [[nodiscard]] std::vector<Ends> candidates() const {
    std::vector<std::pair<double, Ends>> scored;
    for (u32 a = 0; a < columns_.profiles.size(); ++a) {
      for (u32 b = a + 1; b < columns_.profiles.size(); ++b) {
        if (!is_first({a, b}) && may_be_ends({a, b}))
          scored.push_back({affinity_of({a, b}), {a, b}});
      }
    }
    std::ranges::stable_sort(scored, std::greater(), &std::pair<double, Ends>::first);
    std::vector<Ends> pairs;
    for (const auto& [score, pair] : scored) pairs.push_back(pair);
    return pairs;
  }

  /// The candidates that the values favour over the first two.
  [[nodiscard]] std::vector<Ends> rivals() const {
    const ColumnProfile &first = columns_[first_.source], &second = columns_[first_.target];
    const double own = affinity_of(first_);
    const bool suspect = first_is_suspect();
    std::vector<Ends> pairs = candidates();
    std::erase_if(pairs, [&](Ends pair) {
      const ColumnProfile &a = columns_[pair.source], &b = columns_[pair.target];
      if (affinity_of(pair) < std::max(kSome, (suspect ? 1.5 : 2.5) * own)) return true;
      if (suspect || a.kind == Kind::text) return false;
      // Numbers coincide easily, so they must show more.
      const bool is_shown =
          (overlap(a, b) >= 0.3 && count_common(a, b) >= 4) ||
          (affinity_of(pair) >= 0.25 && std::min(a.values.size(), b.values.size()) >= 50);
      return !is_shown || (first.kind == Kind::text && second.kind == Kind::text);
    });
    // A pair whose affinity is well below another's that shares a column with it is chance.
    const std::vector<Ends> all = pairs;
    std::erase_if(pairs, [&](Ends pair) {
      return std::ranges::any_of(all, [&](Ends other) {
        const bool meets = pair.source == other.source || pair.source == other.target ||
                           pair.target == other.source || pair.target == other.target;
        return (meets && 1.5 * affinity_of(pair) < affinity_of(other)) ||
               2.5 * affinity_of(pair) < affinity_of(other);
      });
    });
    std::ranges::stable_sort(pairs, {},
                             [&](Ends pair) { return columns_[pair.source].kind != Kind::text; });
    return pairs;
  }

  /// The start of a sorted list has few sources, which say nothing about the rest.
  [[nodiscard]] bool is_start_of_sorted_list() const {
    const ColumnProfile &a = columns_[first_.source], &b = columns_[first_.target];
    return !columns_.spans_file && a.is_sorted && !a.is_counter && b.kind == Kind::whole &&
           a.most <= b.most && (b.least <= a.most || a.values.size() < a.filled / 16);
  }

  [[nodiscard]] Ends by_values() const {
    if (columns_.rows.size() < kLeastRows || is_start_of_sorted_list()) return first_;
    const std::vector<Ends> better = rivals();
    if (better.size() == 1 && is_spare(first_.source, better[0]) &&
        is_spare(first_.target, better[0]) && !may_be_cut_names(better[0]))
      return better[0];
    if (!better.empty()) {
      if (may_be_cut_names(better[0])) refuse_cut_names();
      refuse(better[0], better.size() > 1 ? better[1] : first_);
    }
    if (!first_is_suspect()) return first_;
    for (const Ends pair : candidates()) {
      const bool is_doubted_little =
          affinity_of(first_) >= std::max(kSome, 1.5 * affinity_of(pair));
      if (!is_doubted_little && looks_like_names(pair)) refuse(pair, first_);
    }
    for (const Ends own : {first_, Ends{first_.target, first_.source}}) {
      if (!is_measure(own.source) || columns_[own.source].kind == columns_[own.target].kind)
        continue;
      bad_line(0,
               "column {} holds {}, so this is hardly an edge list; if it is, pass --columns {},{}",
               columns_.describe(own.source),
               columns_[own.source].kind == Kind::time ? "times" : "fractions", first_.source + 1,
               first_.target + 1);
    }
    return first_;
  }

  /// For a pair that need share no value, as in a sample of a large graph.
  [[nodiscard]] bool looks_like_names(Ends pair) const {
    const auto is_varied = [&](u32 column) {
      return 8 * columns_[column].values.size() > columns_[column].filled;
    };
    if (affinity_of(pair) >= kSome) return true;
    const bool is_row_id =
        columns_[first_.source].is_counter ||
        columns_[first_.source].may_be_epoch != columns_[first_.target].may_be_epoch;
    const bool is_triple = pair.source == first_.source &&
                           columns_[pair.source].kind == Kind::text && columns_.rows.size() > 200;
    return (is_row_id || is_triple || is_measure(first_.source) || is_measure(first_.target)) &&
           is_varied(pair.target);
  }

  /// "North Oslo South Bern" has four columns, of which the first and the third are alike.
  [[nodiscard]] bool may_be_cut_names(Ends pair) const {
    const u32 words = pair.target - pair.source;
    if (!columns_.by_blanks || !columns_.header.empty() || words < 2 || pair.source >= words ||
        columns_[0].kind != Kind::text)
      return false;
    return count_common(columns_[words - 1], columns_[2 * words - 1]) > 0;
  }
  [[noreturn]] static void refuse_cut_names() {
    bad_line(
        0,
        "the names seem to hold blanks, so it is not clear where one ends: convert the file to "
        "have a tab between the names (in networkx, write_edgelist(graph, path, "
        "delimiter='\\t')), or name two columns with --columns");
  }

  const Columns& columns_;
  Ends first_;
};

}  // namespace

const ColumnProfile& Columns::operator[](u32 column) const {
  static const ColumnProfile kEmpty;
  return column < profiles.size() ? profiles[column] : kEmpty;
}

std::string Columns::describe(u32 column) const {
  if (column >= header.size() || header[column].empty()) return std::to_string(column + u64{1});
  const std::string& word = header[column];
  return fmt::format("{} ({})", column + 1,
                     excerpt(is_utf8(word) ? word : from_windows_1252(word)));
}

u32 Columns::requested(const std::string& wanted, const char* flag) const {
  if (const auto number = parse_unsigned(wanted)) return static_cast<u32>(*number - 1);
  const auto found = column_called(header, wanted);
  if (!found) {
    bad_line(0, "{} names {}, but {}", flag, excerpt(wanted),
             header.empty() ? "no header has it" : "the header has no such column");
  }
  return *found;
}

Ends choose_ends(const Columns& columns) { return EndChooser(columns).choose(); }

}  // namespace shardscan
