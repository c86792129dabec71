#include "write/table.hpp"
#include "store/output.hpp"

namespace shardscan {
namespace {

/// Rank 0 encodes what all ranks format.
void write_parquet(Comm& comm, const std::string& path, std::span<const TableColumn> columns,
                   const TextSection& rows) {
  Output output(comm, path);
  comm.together([&] {
    std::optional<File> file;
    std::unique_ptr<ParquetEncoder> encoder;
    if (comm.rank() == 0) {
      file.emplace(output.open());
      encoder = arrow_library()->encode(
          columns, [&](std::string_view bytes) { output.append(*file, bytes); });
    }
    gather_text(comm, rows, kItemsPerBlock, [&](std::string_view text) { encoder->add(text); });
    if (!encoder) return;
    encoder->finish();
    if (!output.is_stream()) file->finish();
  });
  output.commit();
}

}  // namespace

bool writes_parquet(Comm& comm, const std::string& path) {
  return has_extension(path, ".parquet") &&
         comm.any(comm.rank() == 0 && arrow_library() != nullptr);
}

void write_table(Comm& comm, const std::string& path, std::span<const TableColumn> columns,
                 u64 rows, FormatRows format, bool has_header) {
  const TableStyle style =
      names_csv(path) ? TableStyle{',', Dress::csv} : TableStyle{'\t', Dress::tsv};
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
