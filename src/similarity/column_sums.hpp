#pragma once

#include <array>

#include "similarity/kernels.hpp"

namespace shardscan {

/// A column of a bit matrix of 256 rows.
using BitColumn = std::array<u64, 4>;

/// For every row of a bit matrix at once, how many bits it has in the chosen columns.
class ColumnSums {
 public:
  ColumnSums(std::span<const BitColumn> columns, List chosen);

  [[nodiscard]] u32 of_row(u32 row) const {
    u32 sum = 0;
    for (size_t digit = digits_; digit-- > 0;)
      sum = 2 * sum + static_cast<u32>(planes_[digit][row / 64] >> row % 64 & 1);
    return sum;
  }

 private:
  template <size_t kDigit>
  BitColumn add_group(const BitColumn* columns, const Vertex* chosen);
  void add_at(size_t digit, BitColumn carry);

  size_t digits_;
  /// Plane k holds binary digit k of every row's sum.
  std::array<BitColumn, 32> planes_{};
};

}  // namespace shardscan
