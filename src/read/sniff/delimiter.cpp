#include "read/sniff/delimiter.hpp"

#include <map>

#include "base/text.hpp"
#include "read/parse/cells.hpp"
#include "read/parse/row_splitter.hpp"
#include "read/sniff/columns.hpp"

namespace shardscan {
namespace {

/// The first rows, as one delimiter splits them.
struct Trial {
  Trial(std::string_view head, const Dialect& dialect, char delimiter) : sample{dialect} {
    constexpr size_t kRows = 200;
    sample.dialect.delimiter = delimiter;
    sample_rows(head, kRows, sample);
  }

  /// Past any title and header.
  [[nodiscard]] SampleRows rows() const {
    return std::span(sample.rows).subspan(std::min<size_t>(4, sample.rows.size() / 2));
  }
  template <class Holds>
  [[nodiscard]] double share(const Holds& holds) const {
    return static_cast<double>(count_rows(rows(), holds)) /
           static_cast<double>(std::max<size_t>(rows().size(), 1));
  }

  SampledTable sample;
};

/// Whether the first two columns of `outer` are names with `inner` inside them, as in
/// "sp|P04637|TP53 sp|Q00987|MDM2".
bool encloses(const Trial& outer, char inner) {
  const auto has_at_edge = [&](std::string_view name) {
    return name.starts_with(inner) || name.ends_with(inner);
  };
  const auto is_regular = [&](const SampleRow& row) {
    return row.width() >= 2 && row.width() == outer.rows()[0].width() &&
           !has_at_edge(row.field(0)) && !has_at_edge(row.field(1));
  };
  if (outer.share(is_regular) < 1) return false;
  const auto is_symmetric = [&](const SampleRow& row) {
    const std::string_view a = row.field(0), b = row.field(1);
    return a.find(inner) != std::string_view::npos && shape_of(a) == shape_of(b);
  };
  const SampleRows all = std::span(outer.sample.rows).subspan(outer.sample.rows.size() > 1 ? 1 : 0);
  const auto holds_inner = [&](const SampleRow& row) {
    return row.field(0).find(inner) != std::string_view::npos;
  };
  return outer.share(is_symmetric) >= 0.8 ||
         (outer.share(holds_inner) > 0 &&
          overlap(profile_column(all, 0), profile_column(all, 1)) >= 0.15);
}

/// Runs of tabs that line columns up are blanks; otherwise an empty cell keeps its place.
bool has_regular_cells(const Trial& by_tabs) {
  return count_rows(by_tabs.sample.rows, [&](const SampleRow& row) {
           return row.fields.size() > 2 && row.fields.size() == by_tabs.rows()[0].fields.size() &&
                  (!row.fields[1].empty() || !by_tabs.sample.rows[0].field(1).empty());
         }) > by_tabs.sample.rows.size() / 2;
}

}  // namespace

char guess_delimiter(std::string_view head, const Dialect& dialect) {
  std::map<char, Trial> trials;
  char best = kBlanks;
  double best_share = 0.5;
  for (const char delimiter : {'\x01', '\t', ';', ',', '|'}) {
    if (head.find(delimiter) == std::string_view::npos) continue;
    const Trial& trial = trials.try_emplace(delimiter, head, dialect, delimiter).first->second;
    double share = trial.share([](const SampleRow& row) {
      // Commas inside a networkx dictionary separate nothing.
      return row.fields.size() >= 2 && row.fields[0].find(" {") == std::string::npos;
    });
    // Names may hold another candidate, which then does not split the header, or stands in quotes.
    if (share > 0.5 && trial.sample.rows[0].fields.size() >= 2) share += 0.01;
    if (share > 0.5)
      share -=
          0.02 * trial.share([](const SampleRow& row) { return row.field(0).starts_with('"'); });
    if (share > best_share) best = delimiter;
    best_share = std::max(best_share, share);
  }
  if (best == kBlanks || best == '\x01' || (best == '\t' && has_regular_cells(trials.at(best))))
    return best;

  // Two numbers with blanks between them settle it, whatever follows: "1 2 0,5".
  const Trial& by_blanks = trials.try_emplace(kBlanks, head, dialect, kBlanks).first->second;
  const auto is_id = [](std::string_view word) {
    return is_number(word) && word.find(',') == std::string_view::npos;
  };
  if (by_blanks.share([&](auto& row) { return is_id(row.field(0)) && is_id(row.field(1)); }) > 0.5)
    return kBlanks;
  if (best == '\t') {
    const double lined_up = by_blanks.share([](const SampleRow& row) {
      return row.width() == 2 && row.text.find("\t\t") != std::string_view::npos;
    });
    return lined_up > 0 ? kBlanks : best;
  }
  for (const auto& [other, trial] : trials) {
    if (other != best && !trial.sample.rows.empty() &&
        (trial.sample.rows[0].width() > 1 || trials.at(best).sample.rows[0].width() < 2) &&
        !encloses(trials.at(best), other) && encloses(trial, best))
      return other;
  }
  return best;
}

bool names_end_in_blanks(SampleRows rows, const Dialect& dialect, u32 source, u32 target) {
  if (dialect.delimiter == kBlanks || dialect.trim != Trim::fully) return false;
  // For each name: how it is written, and how often.
  std::map<std::string, std::pair<std::string, u64>> names;
  RowSplitter row(dialect.delimiter, Trim::leading);
  for (const SampleRow& sampled : rows) {
    std::string_view text = sampled.text;
    row.take(text);
    for (const u32 column : {source, target}) {
      if (column >= row.filled()) continue;
      const std::string_view written = row.fields()[column];
      auto& [spelling, count] = names[std::string(trim(written))];
      if (is_number(trim(written)) || (count++ > 0 && spelling != written)) return false;
      spelling = written;
    }
  }
  u64 padded = 0, mentions = 0;
  for (const auto& [name, use] : names) {
    padded += use.first != name ? 1 : 0;
    mentions += use.first != name ? use.second : 0;
  }
  return mentions > padded && 4 * padded <= names.size();
}

std::string describe_delimiter(char delimiter) {
  switch (delimiter) {
    case kBlanks: return "blanks";
    case '\t': return "tabs";
    case ',': return "commas";
    case ';': return "semicolons";
    case '\x01': return "Ctrl-A";
    default: return excerpt({&delimiter, 1});
  }
}

}  // namespace shardscan
