// JSON Lines: a record on each line, which is an edge, or a vertex with its list as Giraph has it.
#include "read/formats/format.hpp"
#include "read/syntax/json_edges.hpp"
#include "read/table/column_words.hpp"

namespace shardscan {
namespace {

/// A whole document may stand on one line too: its records are in lists, or its keys are data, as
/// in pandas' columns or a dictionary of neighbours.
bool is_one_edge(const JsonRecord& record, Probe& probe) {
  std::vector<std::string> keys;
  for (const JsonField& field : record) {
    if (field.in_list || field.kind == JsonField::Kind::empty_list || field.key.starts_with("1."))
      return false;
    if (field.key.find('.') == std::string::npos) keys.push_back(field.key);
  }
  const bool is_array = trim(probe.head().text).starts_with('[');
  return is_array || probe.is_named({"jsonl", "ndjson"}) || !probe.options().columns.empty() ||
         std::ranges::any_of(find_named_pairs(keys), &NamedPair::is_plain);
}

bool recognises_json_lines(Probe& probe) {
  std::string_view rest = trim(probe.head().text);
  const std::string_view first = take_line(rest);
  if (!first.starts_with('{') && !first.starts_with('[')) return false;
  JsonRecord record;
  try {
    parse_json_record(first, 1, record);
  } catch (const LineError&) {
    return probe.is_named({"jsonl", "ndjson"});
  }
  return !rest.empty() || is_one_edge(record, probe);
}

Layout plan_json_lines(Probe& probe) {
  constexpr size_t kMostRecords = 512;
  std::vector<JsonRecord> sample;
  const auto take = [&](std::string_view text, u64 first_line) {
    const size_t most = sample.size() + kMostRecords;
    for (u64 line = first_line; !text.empty() && sample.size() < most; line += first_line) {
      const std::string_view record = trim(take_line(text));
      if (!record.empty()) parse_json_record(record, line, sample.emplace_back());
    }
    return text.empty();
  };
  const bool is_all = take(probe.head().text, 1) && probe.head().is_whole_file;
  try {
    for (const std::string& window : probe.windows()) take(window, 0);
  } catch (const LineError&) {
    sample.pop_back();  // The parse will name its line.
  }
  Layout layout = plan_json_edges(sample, is_all || !probe.windows().empty(), probe.options());
  layout.description = "JSON Lines, " + layout.description;
  return layout;
}

void parse_json_lines(const Layout& layout, const Lines& lines, Sink& sink) {
  JsonRecord record;
  for (std::string_view text = lines.text; !text.empty();) {
    ++sink.line;
    const std::string_view line = trim(take_line(text));
    if (line.empty()) continue;
    if (line.find('\0') != std::string_view::npos)
      bad_line(sink.line, "bad JSON: it holds a zero byte");
    parse_json_record(line, sink.line, record);
    add_json_edges(layout.dialect, record, sink);
  }
}

}  // namespace

constexpr Format kJsonLines{.name = "jsonl",
                            .has_columns = true,
                            .recognises = recognises_json_lines,
                            .plan = plan_json_lines,
                            .parse_lines = parse_json_lines};

}  // namespace shardscan
