#include "write/result.hpp"

#include <array>
#include <utility>
#include "base/decimal.hpp"
#include "base/escaping.hpp"
#include "store/output.hpp"
#include "store/stored_result.hpp"
#include "write/text.hpp"

namespace shardscan {
namespace {

/// Of a number or a role, with its separator and any quotes.
constexpr size_t kMostCellBytes = kMostDecimalBytes + 4;

constexpr std::array<std::string_view, 4> kRoleNames{"core", "border", "hub", "outlier"};

char* put_cluster(char* out, Vertex cluster) {
  // Whether a vertex is in a cluster cannot be predicted, so -1 is a sign and a number.
  const bool is_none = cluster == kNoVertex;
  *out = '-';
  return put_decimal(out + (is_none ? 1 : 0), cluster + (is_none ? 2U : 0U));
}

constexpr ShortText short_text(std::string_view text) {
  u64 bytes = 0;
  for (size_t at = 0; at < text.size(); ++at) bytes |= u64{static_cast<u8>(text[at])} << 8 * at;
  return {bytes, text.size()};
}

constexpr std::array kRoleTexts{short_text(kRoleNames[0]), short_text(kRoleNames[1]),
                                short_text(kRoleNames[2]), short_text(kRoleNames[3])};

/// Takes the pairs up to the row's last off the front of `pairs`, and returns the row's own.
std::span<const u64> take_row(std::span<const u64>& pairs, u32 row) {
  size_t begin = 0, end = 0;
  for (; end < pairs.size() && high_half(pairs[end]) <= row; ++end)
    begin += high_half(pairs[end]) < row ? 1 : 0;
  return std::exchange(pairs, pairs.subspan(end)).subspan(begin, end - begin);
}

}  // namespace

std::string_view name_of(Role role) { return kRoleNames.at(static_cast<size_t>(role)); }

std::vector<TableColumn> RowCells::columns(const Table& table, TableColumn::Type name_type) {
  using enum TableColumn::Type;
  std::vector<TableColumn> all{{"cluster", integer}, {"role", text}, {"also_in", integer_list}};
  for (const Column column : table.extras) {
    const bool is_name = column == Column::representative || column == Column::centre;
    all.push_back({std::string(name_of(column)),
                   is_name                      ? name_type
                   : column == Column::touches  ? integer_list
                   : column == Column::strength ? real
                                                : integer,
                   is_name || column == Column::strength});
  }
  return all;
}

RowCells::RowCells(const Table& table, u32 begin, u32 end, TableStyle style)
    : table_(table),
      also_in_(pairs_of_rows(table.also_in, begin, end)),
      touches_(pairs_of_rows(table.touches, begin, end)),
      separator_(style.separator),
      escaping_(style.escaping) {}

char* RowCells::put_list(char* out, std::span<const u64> pairs) const {
  const bool is_quoted = separator_ == ',' && pairs.size() > 1;
  if (is_quoted) *out++ = '"';
  for (const u64& pair : pairs) {
    if (&pair != pairs.data()) *out++ = ',';
    out = put_decimal(out, low_half(pair));
  }
  if (is_quoted) *out++ = '"';
  return out;
}

char* RowCells::room_for(size_t bytes) {
  if (lines_.size() < used_ + bytes) lines_.resize(2 * (used_ + bytes));
  return lines_.data() + used_;
}

void RowCells::put_row(u32 row, const NameList* names) {
  const std::span<const u64> also_in = take_row(also_in_, row), touches = take_row(touches_, row);
  const bool is_clustered = table_.clusters[row] != kNoVertex;
  size_t room = kMostCellBytes * (4 + table_.extras.size() + also_in.size() + touches.size());
  const auto escape = [&](const NameList& list, size_t index, std::string& text) {
    append_name(text, list, index, escaping_);
    room += text.size();
  };
  if (names != nullptr && !names->numeric) {
    name_.clear();
    escape(*names, row, name_);
  }
  if (!table_.extras.empty()) {
    for (const auto& [column, text] :
         {std::pair(&table_.representatives, &representative_), {&table_.centres, &centre_}}) {
      text->clear();
      if (is_clustered && !column->places.empty())
        escape(column->names, column->places[row], *text);
    }
  }
  const char separator = separator_;
  char* out = room_for(room);
  if (names != nullptr)
    out =
        names->numeric ? put_decimal(out, names->numbers[row]) : std::ranges::copy(name_, out).out;
  *out++ = separator;
  out = put_cluster(out, table_.clusters[row]);
  *out++ = separator;
  out = kRoleTexts[static_cast<size_t>(table_.roles[row])].put(out);
  *out++ = separator;
  if (!also_in.empty()) out = put_list(out, also_in);
  for (const Column column : table_.extras) {
    *out++ = separator_;
    switch (column) {
      case Column::degree: out = put_decimal(out, table_.degrees[row]); break;
      case Column::touches: out = put_list(out, touches); break;
      case Column::assigned: out = put_cluster(out, table_.assigned[row]); break;
      case Column::representative: out = std::ranges::copy(representative_, out).out; break;
      case Column::centre: out = std::ranges::copy(centre_, out).out; break;
      case Column::strength:
        out = is_clustered ? put_level(out, table_.strengths[row]) : out;
        break;
      case Column::id:
        out = is_clustered ? put_decimal(out, table_.ids[row]) : put_cluster(out, kNoVertex);
        break;
    }
  }
  *out++ = '\n';
  used_ = out - lines_.data();
}

std::string_view RowCells::of(u32 row) {
  used_ = 0;
  put_row(row, nullptr);
  return {lines_.data(), used_};
}

std::string_view RowCells::whole_rows(const NameList& names, u32 begin, u32 end) {
  used_ = 0;
  lines_.resize(size_t{end - begin} * kMostCellBytes);
  for (u32 row = begin; row < end; ++row) put_row(row, &names);
  return {lines_.data(), used_};
}

void write_result(Comm& comm, const std::string& path, const Result& result) {
  if (names_hdf5(path)) return store_result(comm, path, result);
  const TableColumn::Type name_type = type_of_names(comm, result.names.own);
  std::vector<TableColumn> columns = RowCells::columns(result.table, name_type);
  columns.insert(columns.begin(), {"vertex", name_type});
  write_table(
      comm, path, columns, result.table.size(),
      [&](u32 begin, u32 end, TableStyle style, std::string& text) {
        text += RowCells(result.table, begin, end, style).whole_rows(result.names.own, begin, end);
      });
}

}  // namespace shardscan
