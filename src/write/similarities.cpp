#include "write/similarities.hpp"
#include "base/decimal.hpp"
#include "index/edge_levels.hpp"
#include "write/table.hpp"

namespace shardscan {

void write_similarities(Comm& comm, const std::string& path, const SimilarityIndex& index) {
  const EdgeLevels all = list_edge_levels(comm, index);
  const TableColumn::Type name_type = type_of_names(comm, all.names);
  const std::array<TableColumn, 3> columns{
      {{"source", name_type}, {"target", name_type}, {"similarity", TableColumn::Type::real}}};
  write_table(comm, path, columns, all.edges.size(),
              [&](u64 begin, u64 end, TableStyle style, std::string& text) {
                for (const auto& [level, ends] : all.edges.slice(begin, end)) {
                  for (const Vertex place : {high_half(ends), low_half(ends)}) {
                    append_name(text, all.names, place, style.escaping);
                    text += style.separator;
                  }
                  std::array<char, kMostDecimalBytes + 2> digits;
                  text.append(digits.data(), put_level(digits.data(), level));
                  text += '\n';
                }
              });
}

}  // namespace shardscan
