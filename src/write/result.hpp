#pragma once

#include <string>
#include <vector>
#include "scan/table.hpp"
#include "write/table.hpp"

namespace shardscan {

std::string_view name_of(Role role);

/// The cells of a table after the name, as text, for consecutive rows.
class RowCells {
 public:
  /// `name_type` is that of the vertices' names.
  static std::vector<TableColumn> columns(const Table& table, TableColumn::Type name_type);

  /// For the rows [begin, end). With a comma for a separator, a list of several clusters is quoted.
  RowCells(const Table& table, u32 begin, u32 end, TableStyle style);

  /// Each cell behind a separator, in the order of the columns, and then a line end. It is valid
  /// until the next call. Rows must be asked for in ascending order.
  std::string_view of(u32 row);
  /// The same for several rows, each with its name in front.
  std::string_view whole_rows(const NameList& names, u32 begin, u32 end);

 private:
  char* room_for(size_t bytes);
  void put_row(u32 row, const NameList* names);
  char* put_list(char* out, std::span<const u64> pairs) const;

  const Table& table_;
  std::span<const u64> also_in_, touches_;
  char separator_;
  Escaping escaping_;
  std::string name_, representative_, centre_;
  /// The text so far is the first `used_` bytes.
  std::string lines_;
  size_t used_ = 0;
};

/// Writes the table in the form that the path's ending asks for.
void write_result(Comm& comm, const std::string& path, const Result& result);

}  // namespace shardscan
