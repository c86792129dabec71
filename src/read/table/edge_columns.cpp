#include "read/table/edge_columns.hpp"

#include "base/escaping.hpp"
#include "read/stream/lines.hpp"
#include "read/table/delimiter.hpp"
#include "read/table/ends.hpp"
#include "read/table/folder_keys.hpp"
#include "read/table/label_columns.hpp"
#include "read/table/shapes.hpp"
#include "read/table/spelling.hpp"

namespace shardscan {
namespace {

/// R's write.table leaves the column of row names without a heading.
bool has_row_names(const Columns& columns) {
  const auto is_wider = [&](const SampleRow& row) {
    return row.width() == columns.header.size() + 1;
  };
  if (columns.header.size() < 2 || columns.rows.empty() ||
      !std::ranges::all_of(columns.rows, is_wider) || !columns[0].is_distinct())
    return false;
  const bool are_quoted =
      std::ranges::all_of(columns.rows, [](auto& row) { return row.text.starts_with('"'); });
  const bool ends_in_weight = columns.header.size() == 2 && columns[2].kind != columns[1].kind;
  return !ends_in_weight &&
         (are_quoted || (columns[0].is_sorted && columns.rows.size() > 3 &&
                         kinship(columns[1], columns[2]) >=
                             std::min(Kinship::likely, kinship(columns[0], columns[1]))));
}

Columns gather_columns(Probe& probe) {
  const Sample& sample = probe.sample();
  Columns columns{{}, probe.body(), profile_columns(probe.body()), sample.spans_file};
  if (probe.heading().names_columns()) columns.header = probe.heading().words;
  if (has_row_names(columns)) columns.header.insert(columns.header.begin(), "");
  return columns;
}

/// With no header, the first column after the ends that holds anything; or the one between them.
u32 guess_weight(const Columns& columns, Ends ends) {
  if (!columns.header.empty()) return find_weight_column(columns.header).value_or(kNoColumn);
  for (u32 column = std::max(ends.source, ends.target) + 1; column < columns.profiles.size();
       ++column) {
    if (std::ranges::any_of(columns.rows, [&](auto& row) { return !row.field(column).empty(); }))
      return column;
  }
  const ColumnProfile& between = columns[ends.source + 1];
  const bool is_weight = between.kind == ColumnProfile::Kind::fraction ||
                         (between.kind == ColumnProfile::Kind::whole && !between.may_be_epoch);
  return ends.target == ends.source + 2 && is_weight ? ends.source + 1 : kNoColumn;
}

void choose_columns(Probe& probe, const Columns& columns, Layout& layout) {
  const Request& request = probe.request();
  const std::vector<std::string>& requested = request.options.columns;
  const char* flag = request.labels ? request.columns_flag : "--columns";
  Dialect& dialect = layout.dialect;
  dialect.ends_in_braces = !columns.rows.empty() && columns.rows[0].text.ends_with('}');
  Ends ends;
  if (!requested.empty()) {
    ends = {columns.requested(requested[0], flag), columns.requested(requested[1], flag)};
  } else if (request.lists_vertices) {
    const u32 after_index = columns.header.size() > 1 && columns.header[0].empty() ? 1 : 0;
    ends.source = ends.target = find_vertex_column(columns.header).value_or(after_index);
  } else if (request.lists_groups()) {
    if (columns.header.size() > 2 && columns.header[0].empty()) ends = {1, 2};
  } else if (request.labels) {
    if (!probe.sample().is_result && !columns.rows.empty()) ends = choose_label_columns(columns);
  } else {
    const RankedEnds ranked = rank_ends(columns);
    require_edge_list(columns, probe.sample(), ranked.best);
    ends = clear_ends(columns, ranked);
  }
  if (requested.empty() && !columns.rows.empty()) {
    const size_t narrowest = std::max<size_t>(width_range(columns.rows).first, 2);
    const bool is_free_form = dialect.delimiter != kBlanks && narrowest > 2;
    dialect.most_fields =
        static_cast<u32>(!columns.header.empty() ? std::max<size_t>(columns.header.size(), 2)
                         : is_free_form          ? 0
                                                 : narrowest);
  }
  dialect.source = ends.source;
  dialect.target = ends.target;
  if (request.lists_vertices || request.lists_groups()) {
    dialect.ends_in_braces = false;
  } else if (requested.size() == 3) {
    dialect.weight = columns.requested(requested[2], flag);
    dialect.ends_in_braces = false;
  } else if (!request.labels && !dialect.ends_in_braces) {
    dialect.weight = guess_weight(columns, ends);
    if (dialect.weight == ends.source || dialect.weight == ends.target) dialect.weight = kNoColumn;
  }
  layout.description = fmt::format("columns {} and {}", columns.describe(ends.source),
                                   columns.describe(ends.target));
}

void hold_size_line(Probe& probe, Layout& layout) {
  const ReadOptions& options = probe.options();
  if (options.header != "auto" || !options.columns.empty() || probe.request().labels ||
      probe.request().lists_vertices || probe.request().lists_groups() ||
      !layout.dialect.header.empty() || !layout.stated_counts.empty() || probe.body().empty() ||
      !layout.dialect.fixed_source.empty())
    return;
  const SampleRow& row = probe.body()[0];
  if (row.width() != 2 || !parse_plain_decimal(row.field(0)) || !parse_plain_decimal(row.field(1)))
    return;
  layout.held = Held::size_line;
  layout.held_row = row.text;
  layout.body_offset = row.end_offset;
  layout.lines_before = row.last_line;
}

}  // namespace

Layout plan_edge_columns(Probe& probe) {
  const Head& head = probe.head();
  if (!head.is_whole_file && whole_lines(head.text) == 0) {
    bad_line(1,
             "the line is longer than the limit of {}; if it is a row of a 2 x m edge index, "
             "convert that to .npy",
             describe_bytes(kLongestRow));
  }
  const Heading& heading = probe.heading();
  Layout layout = layout_below(probe.sample(), heading, probe.options());
  Dialect& dialect = layout.dialect;
  const Columns columns = gather_columns(probe);
  if (probe.request().labels || probe.request().lists_vertices ||
      !probe.options().columns.empty() || !take_source_from_folder(probe.source(), columns, layout))
    choose_columns(probe, columns, layout);
  choose_spelling(columns, probe.options(), layout);
  dialect.has_apostrophes = !columns.header.empty() && columns.header.back() == kApostropheHeading;
  if (names_end_in_blanks(head.text.substr(layout.body_offset), dialect))
    dialect.trim = Trim::leading;
  hold_size_line(probe, layout);

  const auto has_weight = [](const SampleRow& row) {
    return weight_in_braces(row.text).has_value();
  };
  layout.weighted = dialect.weight != kNoColumn ||
                    (dialect.ends_in_braces && std::ranges::any_of(columns.rows, has_weight));
  layout.description = fmt::format(
      "edge list separated by {}, {}, {}", describe_delimiter(dialect.delimiter),
      heading.names_columns() ? fmt::format("header on line {}", heading.line) : "no header",
      layout.description);
  if (dialect.trim == Trim::leading) layout.description += ", names keep their trailing blanks";
  if (dialect.weight != kNoColumn)
    layout.description += ", weights in " + columns.describe(dialect.weight);
  return layout;
}

std::optional<std::string_view> weight_in_braces(std::string_view row) {
  for (const std::string_view key : {"'weight':", "\"weight\":"}) {
    const size_t at = row.find(key);
    if (at == std::string_view::npos) continue;
    std::string_view value = row.substr(at + key.size());
    value = value.substr(0, value.find_first_of(",})"));
    return trim(value.substr(value.find('(') + 1));  // NumPy writes np.float64(0.5).
  }
  return std::nullopt;
}

}  // namespace shardscan
