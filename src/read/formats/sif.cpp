// SIF, Cytoscape's format: on each line a vertex, a type of relation, and any number of targets.
#include "read/formats/format.hpp"
#include "read/table/column_profile.hpp"

namespace shardscan {
namespace {

/// Without the name, only several targets or a lone vertex tell it from a table of triples.
bool recognises_sif(Probe& probe) {
  const SampleRows rows = probe.sample().rows;
  if (rows.empty() || (probe.heading().names_columns() && probe.heading().held == Held::nothing) ||
      std::ranges::any_of(rows, [](const SampleRow& row) { return row.width() == 2; }))
    return false;
  const auto [narrowest, widest] = width_range(rows);
  if (!probe.is_named({"sif"}) && (narrowest == widest || widest < 3)) return false;
  std::vector<std::string_view> ends, later;
  for (const SampleRow& row : rows) {
    ends.insert(ends.end(), {row.field(0), row.field(2)});
    if (row.width() > 3) later.insert(later.end(), row.fields.begin() + 3, row.fields.end());
  }
  const ColumnProfile names = profile_cells(ends), more = profile_cells(later),
                      relation = profile_column(rows, 1);
  // A fourth column of scores makes it a table.
  if (more.filled > 0 &&
      (more.kind != names.kind || (narrowest == widest && count_common(more, names) == 0)))
    return false;
  return probe.is_named({"sif"}) ||
         (relation.kind == ColumnProfile::Kind::text && count_common(relation, names) == 0 &&
          2 * relation.values.size() <= relation.filled &&
          (more.filled == 0 || count_common(more, names) > 0));
}

Layout plan_sif(Probe& probe) {
  Layout layout;
  Dialect& dialect = layout.dialect;
  dialect.comment_marks = probe.options().comments.value_or("#");
  // The format's own rule: tabs if there are any, and then names may hold blanks.
  dialect.delimiter = probe.options().delimiter != "auto" ? probe.options().delimiter[0]
                      : probe.head().text.find('\t') != std::string_view::npos ? '\t'
                      : probe.is_named({"sif"})                                ? kBlanks
                                                : probe.sample().dialect.delimiter;
  layout.description = "SIF separated by " + describe_delimiter(dialect.delimiter);
  return layout;
}

void parse_sif(const Layout& layout, const Lines& lines, Sink& sink) {
  RowSplitter row(layout.dialect.delimiter, Trim::fully);
  for_table_rows(layout.dialect, lines.text, sink.line, [&](std::string_view line) {
    const std::string_view whole = line;
    row.take(line);
    if (row.filled() == 2) bad_line(sink.line, "{} has a relation but no target", excerpt(whole));
    if (row.filled() == 1) sink.declare(row.fields()[0]);
    for (size_t at = 2; at < row.filled(); ++at) {
      if (!row.fields()[at].empty()) sink.edge(row.fields()[0], row.fields()[at], 1);
    }
  });
}

}  // namespace

constexpr Format kSif{
    .name = "sif", .recognises = recognises_sif, .plan = plan_sif, .parse_lines = parse_sif};

}  // namespace shardscan
