#pragma once

#include "base/escaping.hpp"
#include "columnar/library.hpp"
#include "graph/names.hpp"
#include "similarity/measure.hpp"
#include "write/text.hpp"

namespace shardscan {

/// How the cells of a row are written.
struct TableStyle {
  char separator;
  Escaping escaping;
};

/// Appends the lines of the rows [begin, end). It may be called more than once, on any thread.
using FormatRows = FunctionRef<void(u64 begin, u64 end, TableStyle style, std::string& text)>;

/// With nine places. There must be room for kMostDecimalBytes and two more.
char* put_level(char* out, Level level);

/// Collective: whether the path asks for Parquet, and this build can write it.
bool writes_parquet(Comm& comm, const std::string& path);

/// Writes every rank's rows in rank order: as Parquet or CSV if the path's ending says so, and
/// otherwise with tabs. The bytes are the same on any number of ranks.
void write_table(Comm& comm, const std::string& path, std::span<const TableColumn> columns,
                 u64 rows, FormatRows format, bool has_header = true);

/// Collective. Not every reader has unsigned integers, so they are used only where they are needed.
TableColumn::Type type_of_names(Comm& comm, const NameList& own);

}  // namespace shardscan
