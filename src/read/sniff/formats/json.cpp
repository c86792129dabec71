// JSON Lines and node-link documents.
#include <set>

#include "read/parse/cells.hpp"
#include "read/sniff/edge_columns.hpp"
#include "read/sniff/formats.hpp"
#include "read/sniff/formats/json.hpp"
#include "read/sniff/headings.hpp"

namespace shardscan {
namespace {

/// A whole document may stand on one line too: its records are in lists, or its keys are data, as
/// in pandas' columns or a dictionary of neighbours.
bool is_one_edge(const JsonRecord& record, const SampledFile& file) {
  std::vector<std::string> keys;
  for (const JsonField& field : record) {
    if (field.in_list || field.kind == JsonField::Kind::empty_list || field.key.starts_with("1."))
      return false;
    if (field.key.find('.') == std::string::npos) keys.push_back(field.key);
  }
  const bool is_array = trim(file.head).starts_with('[');
  return is_array || file.is_named({"jsonl", "ndjson"}) || !file.options.columns.empty() ||
         std::ranges::any_of(find_named_pairs(keys), &NamedPair::names_vertices);
}

bool recognises_json_lines(const SampledFile& file) {
  std::string_view rest = trim(file.head);
  const std::string_view first = take_line(rest);
  if (!first.starts_with('{') && !first.starts_with('[')) return false;
  JsonRecord record;
  try {
    parse_json_record(first, 1, record);
  } catch (const LineError&) {
    return file.is_named({"jsonl", "ndjson"});
  }
  return !rest.empty() || is_one_edge(record, file);
}

Spec sniff_json_lines(const SampledFile& file) {
  constexpr size_t kMostRecords = 512;
  std::vector<JsonRecord> sample;
  // `first_line` is 1 for the head, or 0 for a window, whose lines all keep the number 0.
  const auto take = [&](std::string_view text, u64 first_line) {
    const size_t most = sample.size() + kMostRecords;
    for (u64 line = first_line; !text.empty() && sample.size() < most; line += first_line) {
      const std::string_view record = trim(take_line(text));
      if (!record.empty()) parse_json_record(record, line, sample.emplace_back());
    }
    return text.empty();
  };
  const bool is_whole = take(file.head, 1) && file.is_whole_file;
  try {
    for (const std::string& window : file.windows) take(window, 0);
  } catch (const LineError&) {
    sample.pop_back();  // The parse will name its line.
  }
  Spec spec = sniff_records(sample, is_whole, file.options);
  spec.description.insert(0, "JSON Lines, ");
  return spec;
}

bool recognises_node_link(const SampledFile& file) {
  const std::string_view text = trim(file.head);
  if (text.empty()) return false;
  const std::string_view next = trim(text.substr(1, kKiB));
  const bool opens_value =
      !next.empty() && std::string_view("{[\"").find(next[0]) != std::string_view::npos;
  // NumPy prints an array without commas.
  if (text.starts_with("[[") && next.find(',') == std::string_view::npos) return false;
  return (text[0] == '{' || text[0] == '[') && (opens_value || file.is_named({"json"}));
}

/// Returns the key of a record's vertex, and that of its list of neighbours.
std::pair<u32, u32> choose_list(const std::vector<SampleColumn>& columns,
                                const std::set<u32>& lists) {
  std::vector<std::pair<Kinship, std::pair<u32, u32>>> scored;
  for (u32 vertex = 0; vertex < columns.size(); ++vertex) {
    for (const u32 list : lists) {
      if (!lists.contains(vertex))
        scored.push_back({kinship(columns[vertex], columns[list]), {vertex, list}});
    }
  }
  const auto best = std::ranges::max_element(scored, {}, [](auto& own) { return own.first; });
  if (best == scored.end() || (best->first < Kinship::likely && scored.size() > 1))
    bad_line(0, "it is not clear which keys are the ends of the edges: name them with {}",
             option::columns);
  // The first of each is the usual one, and stands if it is likely.
  return scored[0].first >= Kinship::likely ? scored[0].second : best->second;
}

}  // namespace

Spec sniff_records(std::span<const JsonRecord> records, bool is_whole, ReadOptions options) {
  constexpr size_t kMostKeys = 64;
  std::vector<std::string> keys;
  std::vector<std::vector<std::string>> rows(records.size());
  std::vector<std::vector<std::string_view>> cells(kMostKeys);
  std::set<u32> lists;
  for (size_t row = 0; row < records.size(); ++row) {
    for (const JsonField& field : records[row]) {
      const auto column = static_cast<u32>(std::ranges::find(keys, field.key) - keys.begin());
      if (column == kMostKeys || field.kind == JsonField::Kind::empty_list) continue;
      if (column == keys.size()) keys.push_back(field.key);
      cells[column].push_back(field.value);
      rows[row].resize(keys.size());
      rows[row][column] = field.value;
      if (field.in_list) lists.insert(column);
    }
  }
  if (keys.size() < 2) bad_line(0, "its records do not have two keys for the ends of an edge");
  const bool has_weight_column = options.columns.size() == 3;
  // The keys of an array's items are numbers too.
  for (std::string& wanted : options.columns) {
    if (const auto column = column_called(keys, wanted)) wanted = std::to_string(*column + 1);
  }
  if (options.columns.empty() && !lists.empty() &&
      std::ranges::none_of(find_named_pairs(keys), &NamedPair::names_vertices)) {
    std::vector<SampleColumn> columns(keys.size());
    std::transform(cells.begin(), cells.begin() + std::ssize(keys), columns.begin(), profile_cells);
    const auto [vertex, list] = choose_list(columns, lists);
    options.columns = {std::to_string(vertex + 1), std::to_string(list + 1)};
  }
  if (options.missing == "auto") options.missing = "skip";  // JSON's null is never a name.
  SampledTable table = table_of(keys, std::move(rows), is_whole);
  table.holds_objects = true;
  Spec spec;
  ChosenColumns chosen = choose_columns(Columns(table), {options}, spec);
  // In arrays, a weight follows its target.
  if (const u32 next = chosen.target.back() + 1;
      !has_weight_column && options.weight.empty() && keys[0] == "1" && next < keys.size() &&
      next != chosen.source.back() && lists.contains(next - 1) == lists.contains(next))
    chosen.weight = next;
  spec.weighted |= chosen.weight != kNoColumn;
  if (std::max({std::ranges::max(chosen.source), std::ranges::max(chosen.target),
                chosen.weight != kNoColumn ? chosen.weight : 0}) >= keys.size())
    bad_line(0, "{} names a key that no record has", option::columns);
  spec.body = RecordsSpec{std::move(keys), std::move(chosen)};
  return spec;
}

constexpr Sniffer kJsonLines{"jsonl", recognises_json_lines, sniff_json_lines};
constexpr Sniffer kNodeLink{"node-link", recognises_node_link, [](const SampledFile&) {
                              return Spec{NodeLinkSpec{}, "node-link JSON", true};
                            }};

}  // namespace shardscan
