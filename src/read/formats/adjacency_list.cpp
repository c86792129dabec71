// Adjacency lists: on each line a vertex and then its neighbours, as networkx and Hadoop write
// them.
#include <set>

#include "base/escaping.hpp"
#include "read/formats/format.hpp"
#include "read/table/column_profile.hpp"
#include "read/table/values.hpp"

namespace shardscan {
namespace {

/// The vertex and its neighbours, without the brackets, quotes and arrows that lists are dressed
/// in.
void split_list(std::string_view line, std::string_view separators,
                std::vector<std::string_view>& names) {
  names.clear();
  const bool is_dressed = line.find_first_of("[{\"") != std::string_view::npos;
  while (!line.empty()) {
    const size_t length = std::min(line.find_first_of(separators), line.size());
    std::string_view name = trim(line.substr(0, length));
    line.remove_prefix(std::min(length + 1, line.size()));
    if (names.empty() && name.ends_with(':')) name.remove_suffix(1);
    if (is_dressed) {
      name.remove_prefix(std::min(name.find_first_not_of("[]{}\"'"), name.size()));
      name = name.substr(0, name.find_last_not_of("[]{}\"'") + 1);
    }
    if (!name.empty() && name != "->" && name != ":") names.push_back(name);
  }
}

/// What the sampled lines are like when some characters separate their names.
struct Lists {
  Lists(SampleRows rows, std::string own_separators) : separators(std::move(own_separators)) {
    std::vector<std::string_view> names, heads, seconds, others;
    for (const SampleRow& row : rows) {
      split_list(row.text, separators, names);
      if (names.empty()) continue;
      shortest = std::min(shortest, names.size());
      longest = std::max(longest, names.size());
      has_degrees &= names.size() > 1 && parse_unsigned(names[1]) == names.size() - 2;
      all_odd &= names.size() % 2 == 1;
      cuts_cells |= names.size() > row.width();
      heads.push_back(names[0]);
      for (size_t at = 1; at < names.size(); ++at)
        (at == 1 ? first_arcs : later_arcs).emplace(names[0], names[at]);
      for (size_t at = 2; at < names.size(); at += 2) alternate_are_numbers &= is_number(names[at]);
      if (names.size() > 1) seconds.push_back(names[1]);
      if (names.size() > 2) others.insert(others.end(), names.begin() + 2, names.end());
    }
    head = profile_cells(heads);
    second = profile_cells(seconds);
    later = profile_cells(others);
  }

  /// Each vertex heads one line, and the names after it are such vertices too.
  [[nodiscard]] bool fit(bool is_whole_file) const {
    if (head.filled < 3 || !head.is_distinct() || later.kind != head.kind ||
        (shortest == longest && !cuts_cells))
      return false;
    const size_t known = count_common(later, head) + (has_degrees ? 0 : count_common(second, head));
    const size_t all = later.values.size() + (has_degrees ? 0 : second.values.size());
    const bool second_is_known = has_degrees || count_common(second, head) > 0 || !is_whole_file;
    // An optional weight also makes rows of two and three.
    const bool may_be_weights =
        !cuts_cells && shortest == 2 && longest == 3 && later.kind != ColumnProfile::Kind::text;
    return second_is_known && !may_be_weights && count_common(later, head) > 0 &&
           (!is_whole_file || 3 * known >= all);
  }

  /// Whether each neighbour may be followed by a number. Where names are numbers too, only the
  /// lengths of many rows can tell.
  [[nodiscard]] bool have_weights() const {
    return all_odd && alternate_are_numbers &&
           (head.kind == ColumnProfile::Kind::text || (head.filled > 5 && shortest < longest));
  }

  /// Whether each vertex has a value, such as its PageRank, before its neighbours.
  [[nodiscard]] bool have_values(bool is_whole_file) const {
    if (has_degrees || shortest < 2 || head.filled < 4) return false;
    const auto is_fraction = [](const auto& arc) {
      return parse_unsigned(arc.first) && arc.second.find('.') != std::string_view::npos;
    };
    const auto mirrored = [&](const Arcs& arcs) {
      return static_cast<size_t>(std::ranges::count_if(arcs, [&](const auto& arc) {
        return later_arcs.contains({arc.second, arc.first});
      }));
    };
    return second.values.size() == 1 || std::ranges::all_of(first_arcs, is_fraction) ||
           (is_whole_file && mirrored(later_arcs) == later_arcs.size() &&
            4 * later_arcs.size() > 5 * first_arcs.size() &&
            std::ranges::any_of(first_arcs, [&](const auto& arc) {
              return !first_arcs.contains({arc.second, arc.first});
            }));
  }

  using Arcs = std::set<std::pair<std::string_view, std::string_view>>;
  Arcs first_arcs, later_arcs;
  std::string separators;
  size_t shortest = ~size_t{0}, longest = 0;
  bool has_degrees = true, all_odd = true, alternate_are_numbers = true, cuts_cells = false;
  ColumnProfile head, second, later;
};

/// A first row that may be an edge is a list.
Heading heading_of(Probe& probe) {
  const Heading& heading = probe.heading();
  return heading.held == Held::likely_edge ? Heading{{}, 0, heading.rows - 1} : heading;
}

/// The list may have another separator than the one between the vertex and the list.
std::optional<Lists> fitting_lists(Probe& probe) {
  const Sample& sample = probe.sample();
  const SampleRows rows = std::span(sample.rows).subspan(heading_of(probe).rows);
  const char delimiter = sample.dialect.delimiter;
  const std::string own = delimiter == kBlanks ? " \t" : std::string(1, delimiter);
  std::optional<Lists> best;
  for (const char* more : {"", ",", " ", ";", "|", ", \t", ":, \t"}) {
    const auto has_more = [&](const SampleRow& row) {
      return row.text.find(*more) != std::string_view::npos;
    };
    if (*more != '\0' &&
        (probe.options().delimiter != "auto" || std::ranges::none_of(rows, has_more)))
      continue;
    Lists lists(rows, own + more);
    // Names with blanks fall into words, so the vertices that head the lines must stay whole.
    const bool cuts_heads = delimiter != kBlanks && *more == ' ' &&
                            count_rows(rows, [](const SampleRow& row) {
                              return row.field(0).find(' ') != std::string_view::npos;
                            }) > 0;
    if (cuts_heads || !lists.fit(sample.is_whole_file)) continue;
    const auto known = [](const Lists& of) {
      return overlap(of.head, of.second) + overlap(of.head, of.later);
    };
    if (!best || known(lists) > known(*best)) best = std::move(lists);
  }
  return best;
}

bool recognises_adjacency_list(Probe& probe) {
  if (probe.sample().is_result || probe.body().empty() || probe.body()[0].text.ends_with("{}"))
    return false;
  if (probe.is_named({"adjlist"})) return probe.head().text.find('{') == std::string_view::npos;
  if (!profile_column(probe.body(), 0).is_distinct()) return false;
  const std::vector<std::string>& header = probe.heading().words;
  if (probe.heading().names_columns() && header.size() > 2) return false;
  const std::optional<Lists> lists = fitting_lists(probe);
  if (lists && lists->have_weights()) {
    bad_line(0,
             "each row is a vertex and pairs that may be neighbours with their weights: convert it "
             "to one edge on each row, or pass --format adjlist if all are neighbours");
  }
  if (lists && lists->have_values(probe.sample().is_whole_file)) {
    bad_line(
        0,
        "each row seems to be a vertex, a value and then its neighbours: convert it with awk '{{$2 "
        "= \"\"; print}}' FILE, or pass --format adjlist if the second field is a neighbour too");
  }
  return lists.has_value();
}

Layout plan_adjacency_list(Probe& probe) {
  Heading heading = heading_of(probe);
  heading.held = Held::nothing;
  Layout layout = layout_below(probe.sample(), heading, probe.options());
  const std::optional<Lists> lists = fitting_lists(probe);
  const char delimiter = layout.dialect.delimiter;
  layout.dialect.separators = lists                  ? lists->separators
                              : delimiter == kBlanks ? " \t"
                                                     : std::string{delimiter, '\t'};
  const ColumnProfile heads = lists ? lists->head : profile_column(probe.body(), 0);
  const bool is_numbered = heads.kind == ColumnProfile::Kind::whole && heads.least >= 0;
  const std::string& missing = probe.options().missing;
  layout.dialect.missing =
      missing == "skip" || (missing == "auto" && is_numbered) ? Missing::skip : Missing::refuse;
  layout.leading_numbers = lists && lists->has_degrees ? 1 : 0;
  layout.description = layout.leading_numbers > 0 ? "adjacency lists, each with its length first"
                                                  : "adjacency lists";
  return layout;
}

void parse_adjacency_list(const Layout& layout, const Lines& lines, Sink& sink) {
  // Short lists of numbers are padded, or ended, with -1 or NA.
  const auto is_padding = [&](std::string_view name) {
    return layout.dialect.missing == Missing::skip && (name == "-1" || is_missing_marker(name));
  };
  std::vector<std::string_view> names;
  for_table_rows(layout.dialect, lines.text, sink.line, [&](std::string_view line) {
    split_list(line.substr(0, line.find(" # ")), layout.dialect.separators, names);
    if (names.empty()) return;
    if (is_padding(names[0])) {
      bad_line(sink.line, "{} heads a list: pass --missing name if it is a vertex",
               excerpt(names[0]));
    }
    sink.count(kMissingEnds, std::erase_if(names, is_padding));
    const size_t first = 1 + layout.leading_numbers;
    if (first > 1 && (names.size() < first || parse_unsigned(names[1]) != names.size() - first))
      bad_line(sink.line, "the list's length is not the one that the line gives");
    if (names.size() == first) sink.declare(names[0]);
    for (const std::string_view name : std::span(names).subspan(first))
      sink.cells(layout.dialect, names[0], name, 1);
  });
}

}  // namespace

constexpr Format kAdjacencyList{.name = "adjlist",
                                .longest_line = kLongestList,
                                .recognises = recognises_adjacency_list,
                                .plan = plan_adjacency_list,
                                .parse_lines = parse_adjacency_list};

}  // namespace shardscan
