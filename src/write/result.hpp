#pragma once

#include <string>
#include <vector>
#include "scan/table.hpp"

namespace shardscan {

std::string_view name_of(Role role);

/// The cells of a table after the name, as text, for consecutive rows.
class RowCells {
 public:
  struct Heading {
    std::string_view name;
    bool is_integer;
  };
  static std::vector<Heading> headings(const Table& table);

  /// For the rows [begin, end).
  RowCells(const Table& table, u32 begin, u32 end);
  /// In the order of the headings. Rows must be asked for in ascending order.
  std::span<const std::string> of(u32 row);

 private:
  const Table& table_;
  std::span<const u64> also_in_, touches_;
  std::vector<std::string> cells_;
};

/// Writes the table in the form that the path's ending asks for.
void write_result(Comm& comm, const std::string& path, const Result& result);

}  // namespace shardscan
