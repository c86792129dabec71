#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>
#include "base/types.hpp"
#include "columnar/arrow_abi.hpp"

namespace shardscan {

// Apache Arrow's libraries are optional and slow to load, so all that uses them is one module,
// which is loaded when the first such file is met. Its failures throw std::runtime_error.

/// A Parquet or Arrow IPC file, for one thread.
class ColumnarFile {
 public:
  struct Column {
    std::string name;
    /// Lists and structures cannot be read.
    bool is_nested = false;
  };

  virtual ~ColumnarFile() = default;

  [[nodiscard]] virtual std::vector<Column> columns() const = 0;
  /// The rows of each row group or record batch, or 1 where the file does not say.
  [[nodiscard]] virtual std::vector<u64> group_rows() const = 0;
  /// Some columns of a group, by ascending index. The file must outlive the stream.
  virtual void read(size_t group, const std::vector<int>& columns, size_t batch_rows,
                    ArrowArrayStream& stream) = 0;
};

struct TableColumn {
  enum class Type : u8 { integer, unsigned_integer, real, text, integer_list };

  std::string name;
  Type type;
};

/// The same rows give the same bytes, however they are cut into calls.
class ParquetEncoder {
 public:
  virtual ~ParquetEncoder() = default;

  /// Takes whole rows as the lines of a .tsv table. An empty cell is null, or an empty list.
  virtual void add(std::string_view rows) = 0;
  virtual void finish() = 0;
};

class ArrowLibrary {
 public:
  virtual ~ArrowLibrary() = default;

  [[nodiscard]] virtual std::unique_ptr<ColumnarFile> open(const std::string& path) const = 0;
  [[nodiscard]] virtual std::unique_ptr<ParquetEncoder> encode(
      std::span<const TableColumn> columns, std::function<void(std::string_view)> write) const = 0;
};

/// Null if this build has no Arrow. Fails if it has the module and cannot load it.
const ArrowLibrary* arrow_library();

}  // namespace shardscan
