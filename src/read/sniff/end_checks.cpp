#include "read/sniff/end_checks.hpp"

#include <fmt/ranges.h>

#include <set>

#include "read/parse/cells.hpp"
#include "read/sniff/headings.hpp"

namespace shardscan {
namespace {

/// Whether an id of `ends` names a vertex only together with `scope`, another of the `sides`.
bool is_scope(const Columns& columns, const ColumnPair& ends, const NamedPair& scope,
              std::span<const NamedPair> sides) {
  constexpr size_t kMostScopes = 32;
  const auto cells_of = [&](const auto& pair) {
    return both_sides(columns, pair.source, pair.target);
  };
  const SampleColumn& own = columns[scope.source];
  const std::string& heading = columns.header[scope.source];
  const std::vector<u64> ids = cells_of(ends), scopes = cells_of(scope);
  const size_t count = std::set(scopes.begin(), scopes.end()).size();
  if (count < 2 || own.is_measure() || ids.size() != scopes.size()) return false;
  const Dependence found = find_dependence(ids, scopes);
  if (names_scope(heading) && count <= kMostScopes) {
    // A sample of a large table meets few ids twice.
    return found.conflicts > 0 ||
           (!columns.table.is_whole && normal_form(heading).find("dataset") != std::string::npos &&
            columns[ends.source].kind == SampleColumn::Kind::whole);
  }
  if (10 * found.conflicts <= found.agreements) return false;

  // The two together may determine a third column that neither does alone.
  std::vector<u64> joined(ids.size());
  std::ranges::transform(ids, scopes, joined.begin(),
                         [](u64 id, u64 in) { return mix(mix(id) + in); });
  const auto needs_both = [&](const NamedPair& other) {
    return &other != &scope && !find_dependence(ids, cells_of(other)).holds() &&
           !find_dependence(scopes, cells_of(other)).holds() &&
           find_dependence(joined, cells_of(other)).is_proved();
  };
  if (count <= kMostScopes && std::ranges::any_of(sides, needs_both)) return true;
  if (names_attribute(heading)) return false;
  // The ends may themselves be the scope, as a family is of its members.
  if (!ends.is_key() && ends.names <= kMostScopes &&
      !columns.is_headed(ends.source, is_column_word))
    return true;
  // If each side alone determines it, the graph has two sides whose ids overlap.
  return count <= kMostScopes && own.kind == SampleColumn::Kind::text &&
         (count_common(own, columns[scope.target]) == 0 ||
          !find_dependence(columns[ends.source].cells, own.cells).holds());
}

}  // namespace

Message check_scope(const Columns& columns, const ColumnPair& ends) {
  const std::vector<NamedPair> sides = columns_by_side(columns.header, ends.source, ends.target);
  for (const NamedPair& scope : sides) {
    if (!is_scope(columns, ends, scope, sides)) continue;
    std::array source{scope.source, ends.source}, target{scope.target, ends.target};
    if (ends.source < scope.source) {
      std::ranges::reverse(source);
      std::ranges::reverse(target);
    }
    return message(
        "a value in columns {} and {} may name a different vertex for each value in {} and {}: "
        "pass {} if it does, or {} if not",
        columns.describe(ends.source), columns.describe(ends.target),
        columns.describe(scope.source), columns.describe(scope.target),
        columns_option(columns, source, target),
        columns_option(columns, {&ends.source, 1}, {&ends.target, 1}));
  }
  return {};
}

Message check_ends(const Columns& columns, const ColumnPair& ends) {
  const SampleColumn &a = columns[ends.source], &b = columns[ends.target];
  const auto refuse = [&](const std::string& cause) {
    return with_way_to_insist(cause, columns, ends);
  };
  for (const auto& [own, other] :
       {std::pair(ends.source, ends.target), {ends.target, ends.source}}) {
    const std::string_view heading = columns.heading(own).value_or("x");
    const bool is_index =
        columns[own].is_distinct() && is_among('=' + normal_form(heading), "= =unnamed0");
    const bool is_value = columns.rows.size() >= 3 && columns[own].is_measure() &&
                          (a.kind != b.kind || ends.source > 0) &&
                          kinship(a, b) < Kinship::likely && !columns.is_headed(own, names_end);
    if (is_index || is_value || (columns.is_headed(other, names_end) && names_attribute(heading))) {
      return refuse(
          fmt::format("column {} {}, so one end of the edges is missing: pass a table with both",
                      columns.describe(own), is_index ? "is a row index" : "holds values"));
    }
  }
  // Neo4j declares the sets of ids, as in :START_ID(Actor).
  const auto id_space = [&](u32 column) {
    const std::string_view heading = columns.heading(column).value_or("");
    return heading.substr(std::min(heading.find("_ID("), heading.size()));
  };
  const bool may_meet =
      ends.common > 0 || (!columns.table.is_whole && kinship(a, b) > Kinship::none);
  if (id_space(ends.source) != id_space(ends.target) && may_meet) {
    return refuse(
        fmt::format("columns {} and {} declare different sets of ids, which overlap: convert it to "
                    "have a prefix before one column's",
                    columns.describe(ends.source), columns.describe(ends.target)));
  }
  return check_scope(columns, ends);
}

Message with_way_to_insist(const Message& cause, const Columns& columns, const ColumnPair& ends) {
  return message("{}; or pass {} if each row is an edge between those columns", cause,
                 columns_option(columns, {&ends.source, 1}, {&ends.target, 1}));
}

Message columns_option(const Columns& columns, std::span<const u32> source,
                       std::span<const u32> target) {
  const auto join = [&](std::span<const u32> end) {
    std::vector<std::string> words;
    for (const u32 column : end)
      words.push_back(column >= columns.width && column < columns.header.size()
                          ? columns.header[column]
                          : std::to_string(column + 1));
    return fmt::format("{}", fmt::join(words, "+"));
  };
  return option::columns(join(source) + "," + join(target));
}

}  // namespace shardscan
