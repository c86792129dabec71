#include "write/result.hpp"

#include <array>
#include "base/escaping.hpp"
#include "store/output.hpp"
#include "store/stored_result.hpp"
#include "write/text.hpp"

namespace shardscan {
namespace {

void append_cluster(std::string& text, Vertex cluster) {
  if (cluster != kNoVertex) return append_number(text, cluster);
  text += "-1";
}

/// Takes the pairs up to the row's last off the front of `pairs`.
void append_list(std::string& cell, std::span<const u64>& pairs, u32 row) {
  for (; !pairs.empty() && high_half(pairs.front()) <= row; pairs = pairs.subspan(1)) {
    if (high_half(pairs.front()) < row) continue;
    if (!cell.empty()) cell += ',';
    append_number(cell, low_half(pairs.front()));
  }
}

}  // namespace

std::string_view name_of(Role role) {
  constexpr std::array<std::string_view, 4> kNames{"core", "border", "hub", "outlier"};
  return kNames.at(static_cast<size_t>(role));
}

std::vector<RowCells::Heading> RowCells::headings(const Table& table) {
  std::vector<Heading> all{{"cluster", true}, {"role", false}, {"also_in", false}};
  for (const Column column : table.extras)
    all.push_back({name_of(column), column != Column::touches});
  return all;
}

RowCells::RowCells(const Table& table, u32 begin, u32 end)
    : table_(table),
      also_in_(pairs_of_rows(table.also_in, begin, end)),
      touches_(pairs_of_rows(table.touches, begin, end)),
      cells_(3 + table.extras.size()) {}

std::span<const std::string> RowCells::of(u32 row) {
  for (std::string& cell : cells_) cell.clear();
  append_cluster(cells_[0], table_.clusters[row]);
  cells_[1] += name_of(table_.roles[row]);
  append_list(cells_[2], also_in_, row);
  for (size_t at = 0; at < table_.extras.size(); ++at) {
    std::string& cell = cells_[3 + at];
    switch (table_.extras[at]) {
      case Column::degree: append_number(cell, table_.degrees[row]); break;
      case Column::touches: append_list(cell, touches_, row); break;
      case Column::assigned: append_cluster(cell, table_.assigned[row]); break;
    }
  }
  return cells_;
}

void write_result(Comm& comm, const std::string& path, const Result& result) {
  if (names_hdf5(path)) return store_result(comm, path, result);
  notice_misleading_name(comm, path);
  const bool csv = names_csv(path);
  const char separator = csv ? ',' : '\t';
  std::string header = "vertex";
  for (const RowCells::Heading& heading : RowCells::headings(result.table))
    (header += separator) += heading.name;
  write_text(comm, path, header += '\n', result.table.size(),
             [&](u32 begin, u32 end, std::string& text) {
               RowCells cells(result.table, begin, end);
               for (u32 row = begin; row < end; ++row) {
                 append_name(text, result.names.own, row, csv ? Dress::csv : Dress::tsv);
                 for (const std::string& cell : cells.of(row)) {
                   text += separator;
                   if (csv && cell.find(',') != std::string::npos) {
                     ((text += '"') += cell) += '"';
                   } else {
                     text += cell;
                   }
                 }
                 text += '\n';
               }
             });
}

}  // namespace shardscan
