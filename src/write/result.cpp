#include "write/result.hpp"

#include <array>
#include <charconv>
#include <utility>
#include "base/escaping.hpp"
#include "store/output.hpp"
#include "store/stored_result.hpp"
#include "write/text.hpp"

namespace shardscan {
namespace {

/// Of a number below 2^32 or a role, with its separator and any quotes.
constexpr size_t kMostCellBytes = 16;

char* put_number(char* out, u32 number) {
  return std::to_chars(out, out + kMostCellBytes, number).ptr;
}

char* put_cluster(char* out, Vertex cluster) {
  return cluster == kNoVertex ? std::copy_n("-1", 2, out) : put_number(out, cluster);
}

/// Takes the pairs up to the row's last off the front of `pairs`, and returns the row's own.
std::span<const u64> take_row(std::span<const u64>& pairs, u32 row) {
  size_t begin = 0, end = 0;
  for (; end < pairs.size() && high_half(pairs[end]) <= row; ++end)
    begin += high_half(pairs[end]) < row ? 1 : 0;
  return std::exchange(pairs, pairs.subspan(end)).subspan(begin, end - begin);
}

}  // namespace

std::string_view name_of(Role role) {
  constexpr std::array<std::string_view, 4> kNames{"core", "border", "hub", "outlier"};
  return kNames.at(static_cast<size_t>(role));
}

std::vector<TableColumn> RowCells::columns(const Table& table, TableColumn::Type name_type) {
  using enum TableColumn::Type;
  std::vector<TableColumn> all{{"cluster", integer}, {"role", text}, {"also_in", integer_list}};
  for (const Column column : table.extras) {
    all.push_back({std::string(name_of(column)), column == Column::touches          ? integer_list
                                                 : column == Column::representative ? name_type
                                                                                    : integer});
  }
  return all;
}

RowCells::RowCells(const Table& table, u32 begin, u32 end, TableStyle style)
    : table_(table),
      also_in_(pairs_of_rows(table.also_in, begin, end)),
      touches_(pairs_of_rows(table.touches, begin, end)),
      separator_(style.separator),
      dress_(style.dress) {}

char* RowCells::put_list(char* out, std::span<const u64> pairs) const {
  const bool is_quoted = separator_ == ',' && pairs.size() > 1;
  if (is_quoted) *out++ = '"';
  for (const u64& pair : pairs) {
    if (&pair != pairs.data()) *out++ = ',';
    out = put_number(out, low_half(pair));
  }
  if (is_quoted) *out++ = '"';
  return out;
}

std::string_view RowCells::of(u32 row) {
  const std::span<const u64> also_in = take_row(also_in_, row), touches = take_row(touches_, row);
  representative_.clear();
  if (!table_.representative_places.empty() && table_.clusters[row] != kNoVertex)
    append_name(representative_, table_.representatives, table_.representative_places[row], dress_);
  const size_t room = representative_.size() +
                      kMostCellBytes * (4 + table_.extras.size() + also_in.size() + touches.size());
  if (line_.size() < room) line_.resize(room);
  char* out = line_.data();
  *out++ = separator_;
  out = put_cluster(out, table_.clusters[row]);
  *out++ = separator_;
  out = std::ranges::copy(name_of(table_.roles[row]), out).out;
  *out++ = separator_;
  out = put_list(out, also_in);
  for (const Column column : table_.extras) {
    *out++ = separator_;
    switch (column) {
      case Column::degree: out = put_number(out, table_.degrees[row]); break;
      case Column::touches: out = put_list(out, touches); break;
      case Column::assigned: out = put_cluster(out, table_.assigned[row]); break;
      case Column::representative: out = std::ranges::copy(representative_, out).out; break;
    }
  }
  *out++ = '\n';
  return {line_.data(), out};
}

void write_result(Comm& comm, const std::string& path, const Result& result) {
  if (names_hdf5(path)) return store_result(comm, path, result);
  const TableColumn::Type name_type = type_of_names(comm, result.names.own);
  std::vector<TableColumn> columns = RowCells::columns(result.table, name_type);
  columns.insert(columns.begin(), {"vertex", name_type});
  write_table(comm, path, columns, result.table.size(),
              [&](u32 begin, u32 end, TableStyle style, std::string& text) {
                RowCells cells(result.table, begin, end, style);
                for (u32 row = begin; row < end; ++row) {
                  append_name(text, result.names.own, row, style.dress);
                  text += cells.of(row);
                }
              });
}

}  // namespace shardscan
