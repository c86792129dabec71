// SIF and lists of groups, whose names may hold blanks if tabs separate them.
#include "read/parse/cells.hpp"
#include "read/sniff/columns.hpp"
#include "read/sniff/delimiter.hpp"
#include "read/sniff/formats.hpp"
#include "read/sniff/headings.hpp"

namespace shardscan {
namespace {

/// Without the ending .sif, only several targets or a lone vertex tell it from a table of triples.
bool recognises_sif(const SampledFile& file) {
  const SampleRows rows = file.table.rows;
  if (rows.empty() || (!file.table.header().empty() && file.table.preamble.doubt == Doubt::none) ||
      std::ranges::any_of(rows, [](const SampleRow& row) { return row.width() == 2; }))
    return false;
  const auto [narrowest, widest] = width_range(rows);
  if (!file.is_named({"sif"}) && (narrowest == widest || narrowest > 3 || widest < 3)) return false;
  std::vector<std::string_view> ends, later;
  for (const SampleRow& row : rows) {
    ends.insert(ends.end(), {row.field(0), row.field(2)});
    if (row.width() > 3) later.insert(later.end(), row.fields.begin() + 3, row.fields.end());
  }
  const SampleColumn names = profile_cells(ends), more = profile_cells(later),
                     relation = profile_column(rows, 1);
  // A fourth column of scores makes it a table.
  if (more.filled > 0 &&
      (more.kind != names.kind || (narrowest == widest && count_common(more, names) == 0)))
    return false;
  return file.is_named({"sif"}) ||
         (relation.kind == SampleColumn::Kind::text && count_common(relation, names) == 0 &&
          2 * relation.values.size() <= relation.filled &&
          (more.filled == 0 || count_common(more, names) > 0));
}

Dialect dialect_of_lists(const SampledFile& file, char otherwise) {
  return {.delimiter = file.options.delimiter != "auto"                 ? file.options.delimiter[0]
                       : file.head.find('\t') != std::string_view::npos ? '\t'
                                                                        : otherwise,
          .comment_marks = file.options.comments.value_or("#")};
}

Spec sniff_sif(const SampledFile& file) {
  const Dialect dialect =
      dialect_of_lists(file, file.is_named({"sif"}) ? kBlanks : file.table.dialect.delimiter);
  return {SifSpec{dialect}, "SIF separated by " + describe_delimiter(dialect.delimiter)};
}

Spec sniff_group_lists(const SampledFile& file) {
  // Most groups may have one member, and so no delimiter.
  const size_t mark = file.head.find_first_of(",;");
  const char delimiter = file.table.dialect.delimiter;
  const bool has_blank = file.head.find(' ') != std::string_view::npos;
  const Dialect dialect = dialect_of_lists(
      file, delimiter != kBlanks || has_blank || mark == std::string_view::npos ? delimiter
                                                                                : file.head[mark]);
  const SampleRows rows = file.table.rows;
  const SampleColumn first = profile_column(rows, 0), second = profile_column(rows, 1);
  if (file.is_named({"gmt"}) ||
      (rows.size() >= 5 && first.is_distinct() && second.filled > rows.size() / 2 &&
       count_rows(rows, [&](auto& row) {
         return shape_of(row.field(0)) == first.shape && shape_of(row.field(1)) != first.shape;
       }) == rows.size())) {
    bad_line(0,
             "its rows begin with the names of the groups, such as {}: convert it to hold only the "
             "members, as with cut -f{}-",
             excerpt(rows.empty() ? "" : rows[0].field(0)), file.is_named({"gmt"}) ? 3 : 2);
  }
  const bool is_headed =
      file.options.header == "yes" ||
      (file.table.preamble.rows == 1 && !file.table.header().empty() &&
       is_series(file.table.header()) &&
       count_rows(rows, [&](auto& row) { return row.fields == rows[0].fields; }) == 1);
  return spec_below(
      file.table, is_headed ? file.table.preamble : Preamble(),
      GroupListsSpec{
          dialect,
          fmt::format("{:x} row ", std::hash<std::string>()(file.source.name()) % 0xFFFFFFFFFF)},
      "the members of a group on each row, separated by " + describe_delimiter(dialect.delimiter));
}

}  // namespace

constexpr Sniffer kSif{"sif", recognises_sif, sniff_sif};
constexpr Sniffer kGroupLists{"group-lists", nullptr, sniff_group_lists};

}  // namespace shardscan
