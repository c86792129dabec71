#include "read/syntax/json_edges.hpp"

#include <set>

#include "read/stream/lines.hpp"
#include "read/table/ends.hpp"
#include "read/table/spelling.hpp"

namespace shardscan {
namespace {

using Kind = JsonField::Kind;

constexpr size_t kMostKeys = 64;

/// A record's list of neighbours, with the vertex that it belongs to.
Ends choose_list(const Columns& columns, const std::set<u32>& lists) {
  std::vector<std::pair<Kinship, Ends>> scored;
  for (u32 vertex = 0; vertex < columns.header.size(); ++vertex) {
    for (const u32 list : lists) {
      if (!lists.contains(vertex))
        scored.push_back({kinship(columns[vertex], columns[list]), {vertex, list}});
    }
  }
  const auto best = std::ranges::max_element(scored, {}, &std::pair<Kinship, Ends>::first);
  if (best == scored.end() || (best->first < Kinship::likely && scored.size() > 1))
    bad_line(0, "it is not clear which keys are the ends of the edges: name them with --columns");
  // The first of each is the usual one, and stands if it is likely.
  return scored[0].first >= Kinship::likely ? scored[0].second : best->second;
}

}  // namespace

Layout plan_json_edges(std::span<const JsonRecord> sample, bool spans_file,
                       const ReadOptions& options) {
  Layout layout;
  Dialect& dialect = layout.dialect;
  std::vector<std::string>& keys = dialect.header;
  std::vector<SampleRow> rows(sample.size());
  std::vector<std::vector<std::string_view>> cells;
  std::set<u32> lists;
  for (size_t row = 0; row < sample.size(); ++row) {
    for (const JsonField& field : sample[row]) {
      const auto column = static_cast<u32>(std::ranges::find(keys, field.key) - keys.begin());
      if (column == kMostKeys || field.kind == Kind::empty_list) continue;
      if (column == keys.size()) keys.push_back(field.key);
      cells.resize(keys.size());
      cells[column].push_back(field.value);
      rows[row].fields.resize(keys.size());
      rows[row].fields[column] = field.value;
      if (field.in_list) lists.insert(column);
    }
  }
  Columns columns{keys, rows, {}, spans_file};
  for (const auto& values : cells) columns.profiles.push_back(profile_cells(values));
  const bool is_named =
      std::ranges::any_of(find_named_pairs(keys), [](auto& pair) { return pair.is_plain; });

  const std::vector<std::string>& requested = options.columns;
  const auto key_called = [&](const std::string& wanted) {
    const u32 column = column_called(keys, wanted).value_or(columns.requested(wanted, "--columns"));
    if (column >= keys.size())
      bad_line(0, "--columns names {}, but no record has it", excerpt(wanted));
    return column;
  };
  if (requested.empty() && keys.size() < 2)
    bad_line(0, "its records do not have two keys for the ends of an edge");
  const Ends ends = !requested.empty() ? Ends{key_called(requested[0]), key_called(requested[1])}
                    : !lists.empty() && !is_named ? choose_list(columns, lists)
                                                  : clear_ends(columns, rank_ends(columns));
  dialect.source = ends.source;
  dialect.target = ends.target;
  // In arrays, a weight follows its target.
  const bool are_arrays = keys[0] == "1";
  dialect.weight = requested.size() == 3 ? key_called(requested[2])
                   : are_arrays && ends.target + 1 < keys.size() &&
                           lists.contains(ends.target) == lists.contains(ends.target + 1)
                       ? ends.target + 1
                       : find_weight_column(keys).value_or(kNoColumn);
  if (dialect.weight == ends.source || dialect.weight == ends.target) dialect.weight = kNoColumn;
  layout.weighted = dialect.weight != kNoColumn;
  choose_spelling(columns, options, layout);
  if (options.missing == "auto") dialect.missing = Missing::skip;  // JSON's null is never a name.
  layout.description =
      fmt::format("ends in {} and {}", excerpt(keys[ends.source]), excerpt(keys[ends.target]));
  if (layout.weighted) layout.description += ", weights in " + excerpt(keys[dialect.weight]);
  return layout;
}

void add_json_edges(const Dialect& dialect, const JsonRecord& record, Sink& sink) {
  const auto first_with = [&](u32 column, JsonRecord::const_iterator from) {
    if (column == kNoColumn) return record.end();
    return std::ranges::find(from, record.end(), dialect.header[column], &JsonField::key);
  };
  auto source = first_with(dialect.source, record.begin());
  auto target = first_with(dialect.target, record.begin());
  auto weight = first_with(dialect.weight, record.begin());
  const auto is_empty_list = [&](const JsonField& field) {
    return field.kind == Kind::empty_list && dialect.header[dialect.target].starts_with(field.key);
  };
  if (source != record.end() && std::ranges::any_of(record, is_empty_list))
    return sink.declare(source->value);
  for (bool more = true; more;) {
    if (source == record.end() || target == record.end()) {
      bad_line(sink.line, "a record lacks a value for {}",
               excerpt(dialect.header[source == record.end() ? dialect.source : dialect.target]));
    }
    if (source->kind != Kind::null && target->kind != Kind::null) {
      sink.cells(dialect, source->value, target->value,
                 weight == record.end() ? 1 : sink.weight(weight->value));
    } else {
      const auto name = [](const JsonField& end) {
        return end.kind == Kind::null ? std::string_view() : std::string_view(end.value);
      };
      sink.missing_end(dialect, "null", name(*source), name(*target));
    }
    const bool are_paired = source->in_list && target->in_list;
    if (source->in_list) source = first_with(dialect.source, source + 1);
    if (weight != record.end() && weight->in_list) weight = first_with(dialect.weight, weight + 1);
    const bool target_moves = target->in_list;
    if (target_moves) target = first_with(dialect.target, target + 1);
    more = are_paired     ? source != record.end() || target != record.end()
           : target_moves ? target != record.end()
                          : source != record.end() && source->in_list;
  }
}

}  // namespace shardscan
