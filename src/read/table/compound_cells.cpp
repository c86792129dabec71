#include "read/table/compound_cells.hpp"

#include <set>

#include "read/stream/lines.hpp"

namespace shardscan {
namespace {

using Kind = ColumnProfile::Kind;

/// Fewer rows than this may be alike by chance.
constexpr size_t kLeastCompoundRows = 5;

std::vector<std::string_view> pieces_of(std::string_view cell, std::string_view separators) {
  std::vector<std::string_view> pieces = split(cell, separators);
  std::erase(pieces, "");
  return pieces;
}

/// Hadoop writes a pair as the key of its count, and SciPy prints it before its value.
void refuse_pairs_as_keys(const Columns& columns, Ends ends) {
  const ColumnProfile &keys = columns[ends.source], &values = columns[ends.target];
  if (keys.kind != Kind::text || values.kind == Kind::text || !keys.is_distinct()) return;
  std::vector<std::string_view> firsts, seconds;
  for (const SampleRow& row : columns.rows) {
    const auto pieces = pieces_of(row.field(ends.source), ",;|:_- ()[]'");
    if (pieces.size() != 2) return;
    firsts.push_back(pieces[0]);
    seconds.push_back(pieces[1]);
  }
  if (affinity(profile_cells(firsts), profile_cells(seconds)) < 0.25) return;
  bad_line(0,
           "column {} seems to hold both ends of each edge, as in {}: convert it to a column for "
           "each end, or pass --columns {},{} if each cell is one name",
           columns.describe(ends.source), excerpt(columns.rows[0].field(ends.source)),
           ends.source + 1, ends.target + 1);
}

}  // namespace

void refuse_keyed_values(const Columns& columns) {
  std::set<std::string_view> keys;
  for (u32 column = 0; column < columns.profiles.size(); ++column) {
    if (column == 2 && keys.empty()) return;  // Keys after two plain ends do no harm.
    const std::string_view cell = columns.rows.back().field(column);
    const std::string_view key = cell.substr(0, cell.find('=') + 1);
    const auto has_key = [&](const SampleRow& row) { return row.field(column).starts_with(key); };
    if (key.size() > 1 && std::ranges::all_of(columns.rows, has_key)) keys.insert(key);
  }
  if (keys.size() < 2) return;
  bad_line(0,
           "its cells are keys with values, such as {}; convert it: sed -E 's/[[:alnum:]_.]+=//g' "
           "FILE > edges.txt, or pass --columns if the keys are part of the names",
           excerpt(*keys.begin()));
}

void refuse_listed_names(const Columns& columns, Ends ends, std::string_view separators) {
  std::vector<std::string_view> items;
  for (const SampleRow& row : columns.rows) {
    for (const std::string_view item : pieces_of(row.field(ends.target), separators))
      items.push_back(item);
  }
  if (items.size() <= columns.rows.size()) return;  // Spares a plain list the profile.
  const ColumnProfile& names = columns[ends.source];
  const ColumnProfile listed = profile_cells(items);
  const size_t found = count_common(names, listed);
  if (4 * count_common(names, columns[ends.target]) >= found ||
      listed.filled <= columns.rows.size() || 2 * found < names.values.size())
    return;
  bad_line(0,
           "column {} seems to hold lists of neighbours, or other values beside them: convert it "
           "to one edge on each row, or pass --columns {},{} if each cell is one name",
           columns.describe(ends.target), ends.source + 1, ends.target + 1);
}

void refuse_compound_ends(const Columns& columns, Ends ends) {
  if (columns.rows.size() < kLeastCompoundRows) return;
  // "item 7" beside a user's 7 is a name, so blanks count only where a vertex has one row.
  refuse_listed_names(columns, ends, columns[ends.source].is_distinct() ? ",;| " : ",;|");
  refuse_pairs_as_keys(columns, ends);
}

}  // namespace shardscan
