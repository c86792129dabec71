#include "read/table/columns.hpp"

#include "read/stream/encoding.hpp"
#include "read/stream/lines.hpp"

namespace shardscan {

const ColumnProfile& Columns::operator[](u32 column) const {
  static const ColumnProfile kEmpty;
  return column < profiles.size() ? profiles[column] : kEmpty;
}

std::string Columns::describe(u32 column) const {
  if (column >= header.size() || header[column].empty()) return std::to_string(column + u64{1});
  const std::string& word = header[column];
  return fmt::format("{} ({})", column + 1,
                     excerpt(is_utf8(word) ? word : from_windows_1252(word)));
}

u32 Columns::requested(const std::string& wanted, const char* flag) const {
  if (const auto number = parse_unsigned(wanted)) return static_cast<u32>(*number - 1);
  const auto found = column_called(header, wanted);
  if (!found) {
    bad_line(0, "{} names {}, but {}", flag, excerpt(wanted),
             header.empty() ? "no header has it" : "the header has no such column");
  }
  return *found;
}

}  // namespace shardscan
