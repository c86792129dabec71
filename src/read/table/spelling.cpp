#include "read/table/spelling.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "read/table/values.hpp"

namespace shardscan {

void choose_spelling(const Columns& columns, const ReadOptions& options, Layout& layout) {
  Dialect& dialect = layout.dialect;
  size_t names = 0, plain = 0, respelled = 0, numbers = 0, addresses = 0, codes = 0;
  size_t zeros = 0, minus_ones = 0;
  for (const SampleRow& row : columns.rows) {
    zeros += is_zero(row.field(dialect.weight)) ? 1 : 0;
    for (const std::string_view name : {row.field(dialect.source), row.field(dialect.target)}) {
      if (name.empty() || is_missing_marker(name) || row.fields == dialect.header) continue;
      ++names;
      plain += parse_plain_decimal(name) ? 1 : 0;
      respelled += parse_respelled(name) ? 1 : 0;
      const bool is_numeric = is_number(name);
      numbers += is_numeric ? 1 : 0;
      minus_ones += name == "-1" ? 1 : 0;
      addresses += !is_numeric && shape_of(name) == "9.9.9.9" ? 1 : 0;
      codes += name.size() == 2 && shape_of(name) == "A" ? 1 : 0;
    }
  }
  // Among numbers or IP addresses NA is a gap; among country codes it is Namibia.
  const bool has_no_words = numbers + addresses == names;
  dialect.missing = options.missing == "skip"   ? Missing::skip
                    : options.missing == "name" ? Missing::name
                    : has_no_words              ? Missing::skip
                    : codes == names            ? Missing::name
                                                : Missing::refuse;
  dialect.unifies_numbers =
      options.names == "numbers" ||
      (options.names == "auto" && plain > 0 && respelled > 0 && plain + respelled == names);
  layout.has_zeros = zeros > 0;

  if (minus_ones > 0 && plain + minus_ones == names) {
    layout.notices.emplace_back(
        "-1 is the only negative name, and is read as a vertex: if it stands for a missing end, "
        "remove its rows");
  }
  const ColumnProfile &source = columns[dialect.source], &target = columns[dialect.target];
  if (std::max(dialect.source, dialect.target) < columns.header.size() && numbers == names &&
      name_two_kinds(columns.header[dialect.source], columns.header[dialect.target]) &&
      kinship(source, target) > Kinship::none) {
    layout.notices.push_back(fmt::format(
        "the ids in columns {} and {} overlap, and one id is one vertex: if they number different "
        "things, put a prefix before one column's",
        columns.describe(dialect.source), columns.describe(dialect.target)));
  }
}

}  // namespace shardscan
