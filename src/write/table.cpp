#include "write/table.hpp"

#include "base/decimal.hpp"
#include "base/fail.hpp"
#include "comm/structured.hpp"
#include "store/output.hpp"
#include "write/frames.hpp"

namespace shardscan {
namespace {

/// Every thread of every rank encodes row groups, and rank 0 joins their footers.
void write_parquet(Comm& comm, const std::string& path, std::span<const TableColumn> columns,
                   const TextSection& rows) {
  const ArrowLibrary* const library = arrow_library();
  if (library == nullptr) fail("this rank cannot write Parquet, though rank 0 can");
  const std::vector<std::string> files = encode_frames(
      comm, rows, [&](std::string_view text) { return library->encode(columns, text); });
  std::vector<std::string_view> pages;
  std::vector<std::string> footers;
  for (const std::string_view file : files) {
    // A file is a mark, its pages, its footer, that one's length, and the mark again.
    u32 length = 0;
    std::memcpy(&length, &file[file.size() - 8], sizeof(length));
    pages.push_back(file.substr(4, file.size() - 12 - length));
    footers.emplace_back(file.substr(file.size() - 8 - length, length));
  }
  const std::vector<std::vector<std::string>> by_rank = gather_structured(comm, std::move(footers));
  std::vector<std::string_view> all;
  for (const auto& own : by_rank) all.insert(all.end(), own.begin(), own.end());
  const std::string ending = comm.rank() == 0 ? library->join_footers(all) : "";
  const auto add_pages = [&](u64 group, u64, std::string& text) { text += pages[group]; };
  const auto add_nothing = [](u64, u64, std::string&) {};
  write_sections(comm, path, {{"PAR1", pages.size(), add_pages, true}, {ending, 0, add_nothing}});
}

}  // namespace

char* put_level(char* out, Level level) {
  out[0] = static_cast<char>('0' + level / kLevelOne);
  // A leading 1 keeps the zeros after the point, and then gives way to it.
  char* const end = put_decimal(out + 1, kLevelOne + level % kLevelOne);
  out[1] = '.';
  return end;
}

bool writes_parquet(Comm& comm, const std::string& path) {
  return has_extension(path, ".parquet") &&
         comm.any(comm.rank() == 0 && arrow_library() != nullptr);
}

void write_table(Comm& comm, const std::string& path, std::span<const TableColumn> columns,
                 u64 rows, FormatRows format, bool has_header) {
  const TableStyle style =
      names_csv(path) ? TableStyle{',', Escaping::csv} : TableStyle{'\t', Escaping::tsv};
  const auto styled = [&](u64 begin, u64 end, std::string& text) {
    format(begin, end, style, text);
  };
  if (writes_parquet(comm, path)) return write_parquet(comm, path, columns, {"", rows, styled});
  notice_misleading_name(comm, path);
  std::string header;
  for (const TableColumn& column : columns.first(has_header ? columns.size() : 0))
    header += column.name + (&column == &columns.back() ? '\n' : style.separator);
  write_text(comm, path, header, rows, styled);
}

TableColumn::Type type_of_names(Comm& comm, const NameList& own) {
  if (!own.numeric) return TableColumn::Type::text;
  const u64 highest =
      comm.max(comm.team().max(own.size(), [&](size_t at) { return own.numbers[at]; }));
  return highest >> 63 == 0 ? TableColumn::Type::integer : TableColumn::Type::unsigned_integer;
}

}  // namespace shardscan
