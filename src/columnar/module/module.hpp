#pragma once

#include <arrow/c/abi.h>
#include <arrow/result.h>
#include <stdexcept>
#include "columnar/library.hpp"

namespace shardscan {

inline void check_arrow(const arrow::Status& status) {
  if (status.IsOutOfMemory()) throw std::bad_alloc();
  if (!status.ok()) throw std::runtime_error(status.message());
}

template <class T>
T check_arrow(arrow::Result<T> result) {
  check_arrow(result.status());
  return std::move(result).ValueUnsafe();
}

std::unique_ptr<ParquetEncoder> make_parquet_encoder(std::span<const TableColumn> columns,
                                                     std::function<void(std::string_view)> write);

}  // namespace shardscan
