#include "read/sniff/parts.hpp"

#include <map>

#include "base/fail.hpp"
#include "read/parse/cells.hpp"
#include "read/sniff/delimiter.hpp"
#include "read/sniff/edge_columns.hpp"

namespace shardscan {
namespace {

using PathKeys = std::vector<std::pair<std::string, std::string>>;
using Group = std::vector<Finding*>;

size_t width_of(const Finding& own) {
  return own.rows == 0 ? 0 : width_range(own.table.body()).second;
}

/// Groups the parts that have the same header. One without a header joins the first group that has
/// its delimiter and width.
std::vector<Group> group_tables(std::span<Finding* const> parts) {
  using Words = std::vector<std::string>;
  std::map<std::tuple<std::string, char, Words, Words, size_t>, size_t> places;
  std::vector<Group> groups;
  for (const bool is_headed : {true, false}) {
    for (Finding* own : parts) {
      const SampledTable& table = own->table;
      if (!own->is_table() || table.header().empty() == is_headed) continue;
      Words keys;
      for (const auto& [key, value] : own->part.source.path_keys()) keys.push_back(key);
      const auto place_of = [&](const Words& header, size_t width, size_t otherwise) {
        return places
            .try_emplace({own->part.spec.format_name, table.dialect.delimiter, keys, header, width},
                         otherwise)
            .first->second;
      };
      const size_t place = is_headed ? place_of(table.preamble.words, 0, groups.size())
                                     : place_of({}, width_of(*own), groups.size());
      if (place == groups.size()) groups.emplace_back();
      groups[place].push_back(own);
      if (!is_headed) continue;
      for (const size_t width : {table.header().size(), width_of(*own)}) place_of({}, width, place);
    }
  }
  return groups;
}

/// Sets aside a first row that only the whole file can tell from an edge.
void set_doubtful_row(const Finding& own, bool is_first, const Request& request, Spec& spec) {
  const SampledTable& table = own.table;
  auto& body = std::get<TableSpec>(spec.body);
  const SampleRow* row = nullptr;
  if (table.preamble.doubt != Doubt::none) {
    spec.doubt = table.preamble.doubt;
    row = &table.rows[table.preamble.rows - 1];
    body.counts_header_words = true;
  } else if (is_first && own.rows > 0 && table.preamble.words.empty() &&
             table.preamble.counts.empty() && request.options.header == "auto" &&
             request.options.columns.empty() && request.rows == RowsAre::edges &&
             !request.lists_groups() && body.columns.keys.empty()) {
    row = &table.body()[0];
    if (row->width() != 2 || !parse_plain_decimal(row->field(0)) ||
        !parse_plain_decimal(row->field(1)))
      return;
    spec.doubt = Doubt::size_line;
    spec.body_offset = row->end_offset;
    spec.lines_before = row->last_line;
  }
  if (row != nullptr) spec.doubtful_row = row->text;
}

/// The group's spec, as it applies to one of its parts.
Spec spec_of_part(const Spec& shared, const Finding& own, const PathKeys& keys, bool is_first,
                  const Request& request) {
  const Preamble& preamble = own.table.preamble;
  Spec spec = spec_below(own.table, preamble, shared.body, "");
  spec.weighted = shared.weighted;
  spec.has_zeros = shared.has_zeros;
  spec.notices = shared.notices;
  spec.stated_counts = preamble.counts;
  spec.format_name = own.part.spec.format_name;
  spec.likely_edges = own.part.spec.likely_edges;
  auto& body = std::get<TableSpec>(spec.body);
  for (size_t at = 0; at < body.columns.keys.size(); ++at) body.columns.keys[at] = keys[at].second;
  if (const auto* columnar = own.part.spec.as<ColumnarSpec>()) {
    spec.description = own.part.spec.description + ", " + shared.description;
    std::ranges::copy(own.part.spec.notices, std::back_inserter(spec.notices));
    spec.body = ColumnarSpec{columnar->row_groups, ChosenColumns(body.columns)};
    return spec;
  }
  if (preamble.is_comment) {
    spec.body_offset = own.table.comments[preamble.rows].end_offset;
    spec.lines_before = own.table.comments[preamble.rows].last_line;
  }
  const bool is_headed = !own.table.header().empty() && preamble.line > 0;
  if (!preamble.words.empty()) body.header = preamble.words;
  body.dialect.marked_rows = is_headed && !preamble.is_comment &&
                             body.dialect.delimiter != kBlanks && !request.options.comments;
  spec.description = fmt::format(
      "{} separated by {}, {}, {}{}",
      request.rows == RowsAre::edges && !request.lists_groups() ? "edge list" : "table",
      describe_delimiter(body.dialect.delimiter),
      is_headed ? fmt::format("header on line {}", preamble.line) : "no header", shared.description,
      body.dialect.trim == Trim::leading ? ", names keep their trailing blanks" : "");
  if (request.rows == RowsAre::names) {
    spec.body = NameListSpec{Dialect(body.dialect), body.columns.source[0]};
  } else {
    set_doubtful_row(own, is_first, request, spec);
  }
  return spec;
}

/// The parts' rows are joined, and so their columns are chosen once.
void complete_group(const Group& group, const Finding* first, const Request& request) {
  SampledTable table = group[0]->table;
  table.rows.resize(table.preamble.rows);
  std::vector<PathKeys> keys;
  for (const Finding* own : group) {
    table.is_whole &= own->table.is_whole;
    std::ranges::copy(own->table.body(), std::back_inserter(table.rows));
    keys.push_back(own->part.source.path_keys());
  }
  Columns columns(table);
  for (size_t key = 0; key < keys[0].size(); ++key) {
    std::vector<std::string_view> cells;
    for (size_t at = 0; at < group.size(); ++at)
      cells.resize(cells.size() + group[at]->table.body().size(), keys[at][key].second);
    columns.add_key(keys[0][key].first, cells);
  }
  const Spec shared = sniff_edge_list(columns, request);
  for (size_t at = 0; Finding * own : group)
    own->part.spec = spec_of_part(shared, *own, keys[at++], own == first, request);
}

/// A doubtful first row that opens most of the parts is their header.
void settle_shared_headers(std::span<Finding* const> parts) {
  std::map<std::vector<std::string>, size_t> openings;
  for (const Finding* own : parts) ++openings[own->table.preamble.words];
  for (Finding* own : parts) {
    Preamble& preamble = own->table.preamble;
    if (openings[preamble.words] > std::max<size_t>(parts.size() / 2, 2))
      preamble.doubt = Doubt::none;
  }
}

/// The few rows of a small part of adjacency lists may look like a table.
void share_list_format(std::span<Finding* const> parts) {
  const Finding& longest = **std::ranges::max_element(parts, {}, &Finding::rows);
  if (!longest.refusal.empty() || !is_among(longest.part.spec.format_name, "adjlist sif")) return;
  for (Finding* own : parts) {
    const Preamble& preamble = own->table.preamble;
    if (!own->is_table() || own->rows == 0 ||
        (!preamble.words.empty() && preamble.doubt != Doubt::likely_edge))
      continue;
    own->refusal = {};
    own->part.spec = {.body = longest.part.spec.body,
                      .description = longest.part.spec.description,
                      .format_name = longest.part.spec.format_name};
  }
}

}  // namespace

void complete_specs(std::span<Finding* const> parts, const Request& request) {
  settle_shared_headers(parts);
  share_list_format(parts);
  for (const Finding* own : parts) {
    if (!own->refusal.empty()) throw Failure(own->refusal);
  }
  for (const Group& group : group_tables(parts)) {
    try {
      complete_group(group, parts[0], request);
    } catch (const LineError& error) {
      error.raise(group[0]->part.source.name());
    }
  }
}

}  // namespace shardscan
