#include "write/result.hpp"

#include <array>

#include "base/escaping.hpp"
#include "store/output.hpp"
#include "store/stored_result.hpp"
#include "write/text.hpp"

namespace shardscan {

std::string_view name_of(Role role) {
  constexpr std::array<std::string_view, 4> kNames{"core", "border", "hub", "outlier"};
  return kNames.at(static_cast<size_t>(role));
}

void write_result(Comm& comm, const std::string& path, const Result& result) {
  if (names_hdf5(path)) return store_result(comm, path, result);
  notice_misleading_name(comm, path);
  const Table& table = result.table;
  const bool csv = names_csv(path);
  const char separator = csv ? ',' : '\t';
  const auto format = [&](u64 begin, u64 end, std::string& text) {
    auto also_in = table.also_in_rows(begin, end);
    for (u64 row = begin; row < end; ++row) {
      append_name(text, result.names.own, row, csv ? Dress::csv : Dress::tsv);
      text += separator;
      if (table.clusters[row] == kNoVertex) {
        text += "-1";
      } else {
        append_number(text, table.clusters[row]);
      }
      text += separator;
      text += name_of(table.roles[row]);
      text += separator;
      const size_t cell = text.size();
      size_t others = 0;
      for (; !also_in.empty() && high_half(also_in.front()) == row; also_in = also_in.subspan(1)) {
        if (others++ > 0) text += ',';
        append_number(text, low_half(also_in.front()));
      }
      if (csv && others > 1) text.insert(cell, 1, '"') += '"';
      text += '\n';
    }
  };
  write_text(comm, path, csv ? "vertex,cluster,role,also_in\n" : "vertex\tcluster\trole\talso_in\n",
             table.size(), format);
}

}  // namespace shardscan
