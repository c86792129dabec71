// Rows of different lengths, each a vertex and its neighbours.
#include <set>

#include "read/parse/cells.hpp"
#include "read/parse/formats/adjacency_list.hpp"
#include "read/sniff/columns.hpp"
#include "read/sniff/formats.hpp"

namespace shardscan {
namespace {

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
        !cuts_cells && shortest == 2 && longest == 3 && later.kind != SampleColumn::Kind::text;
    return second_is_known && !may_be_weights && count_common(later, head) > 0 &&
           (!is_whole_file || 3 * known >= all);
  }

  /// Whether each neighbour may be followed by a number. Where names are numbers too, only the
  /// lengths of many rows can tell.
  [[nodiscard]] bool have_weights() const {
    return all_odd && alternate_are_numbers &&
           (head.kind == SampleColumn::Kind::text || (head.filled > 5 && shortest < longest));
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
  SampleColumn head, second, later;
};

/// A first row that may be an edge is a list.
Preamble preamble_of(const SampledFile& file) {
  const Preamble& preamble = file.table.preamble;
  return preamble.doubt == Doubt::likely_edge ? Preamble{{}, 0, preamble.rows - 1} : preamble;
}

/// The list may have another separator than the one between the vertex and the list.
std::optional<Lists> fitting_lists(const SampledFile& file) {
  const SampledTable& table = file.table;
  const SampleRows rows = std::span(table.rows).subspan(preamble_of(file).rows);
  const char delimiter = table.dialect.delimiter;
  const std::string own = delimiter == kBlanks ? " \t" : std::string(1, delimiter);
  std::optional<Lists> best;
  for (const char* more : {"", ",", " ", ";", "|", ", \t", ":, \t"}) {
    const auto has_more = [&](const SampleRow& row) {
      return row.text.find(*more) != std::string_view::npos;
    };
    if (*more != '\0' && (file.options.delimiter != "auto" || std::ranges::none_of(rows, has_more)))
      continue;
    Lists lists(rows, own + more);
    // Names with blanks fall into words, so the vertices that head the lines must stay whole.
    const bool cuts_heads = delimiter != kBlanks &&
                            std::string_view(more).find(' ') != std::string_view::npos &&
                            count_rows(rows, [](const SampleRow& row) {
                              return row.field(0).find(' ') != std::string_view::npos;
                            }) > 0;
    if (cuts_heads || !lists.fit(table.is_whole)) continue;
    const auto known = [](const Lists& of) {
      return overlap(of.head, of.second) + overlap(of.head, of.later);
    };
    if (!best || known(lists) > known(*best)) best = std::move(lists);
  }
  return best;
}

bool recognises_adjacency_list(const SampledFile& file) {
  if (file.table.is_result || file.table.body().empty() ||
      file.table.body()[0].text.ends_with("{}"))
    return false;
  if (file.is_named({"adjlist"})) return file.head.find('{') == std::string_view::npos;
  if (!profile_column(file.table.body(), 0).is_distinct()) return false;
  if (file.table.header().size() > 2 || has_rows_run_together(file.table.body())) return false;
  const std::optional<Lists> lists = fitting_lists(file);
  if (lists && lists->have_weights()) {
    bad_line(0,
             "each row is a vertex and pairs that may be neighbours with their weights: convert it "
             "to one edge on each row, or pass {} if all are neighbours",
             option::format("adjlist"));
  }
  if (lists && lists->have_values(file.table.is_whole)) {
    bad_line(0,
             "each row seems to be a vertex, a value and then its neighbours: convert it with "
             "awk '{{$2 = \"\"; print}}' FILE, or pass {} if the second field is a neighbour too",
             option::format("adjlist"));
  }
  return lists.has_value();
}

Spec sniff_adjacency_list(const SampledFile& file) {
  const std::optional<Lists> lists = fitting_lists(file);
  AdjacencyListSpec body{file.table.dialect};
  const char delimiter = body.dialect.delimiter;
  body.separators = lists ? lists->separators : std::string{delimiter, '\t'};
  const SampleColumn heads = lists ? lists->head : profile_column(file.table.body(), 0);
  const bool is_numbered = heads.kind == SampleColumn::Kind::whole && heads.least >= 0;
  const std::string& missing = file.options.missing;
  if (missing == "skip" || (missing == "auto" && is_numbered))
    body.spelling.missing = Missing::skip;
  body.spelling.unifies_numbers = file.options.names == "numbers";
  body.has_degrees = lists && lists->has_degrees;
  return spec_below(
      file.table, preamble_of(file), body,
      body.has_degrees ? "adjacency lists, each with its length first" : "adjacency lists");
}

}  // namespace

constexpr Sniffer kAdjacencyList{"adjlist", recognises_adjacency_list, sniff_adjacency_list};

}  // namespace shardscan
