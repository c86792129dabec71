// SIF and lists of groups, whose names may hold blanks if tabs separate them.
#include "read/sniff/columns.hpp"
#include "read/sniff/delimiter.hpp"
#include "read/sniff/formats.hpp"

namespace shardscan {
namespace {

/// Without the name, only several targets or a lone vertex tell it from a table of triples.
bool recognises_sif(const SampledFile& file) {
  const SampleRows rows = file.table.rows;
  if (rows.empty() || (!file.table.header().empty() && file.table.heading.doubt == Doubt::none) ||
      std::ranges::any_of(rows, [](const SampleRow& row) { return row.width() == 2; }))
    return false;
  const auto [narrowest, widest] = width_range(rows);
  if (!file.is_named({"sif"}) && (narrowest == widest || widest < 3)) return false;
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
  return spec_below(
      file.table, file.options.header == "yes" ? file.table.heading : Heading(),
      GroupListsSpec{
          dialect,
          fmt::format("{:x} row ", std::hash<std::string>()(file.source.name()) % 0xFFFFFFFFFF)},
      "the members of a group on each row, separated by " + describe_delimiter(dialect.delimiter));
}

}  // namespace

constexpr Sniffer kSif{"sif", recognises_sif, sniff_sif};
constexpr Sniffer kGroupLists{"group-lists", nullptr, sniff_group_lists};

}  // namespace shardscan
