#include "similarity/column_sums.hpp"

#include <bit>

namespace shardscan {

/// Adds 2^kDigit columns to the digits below kDigit by carry-save adders (Harley and Seal's
/// method), and returns the carry into that digit.
template <size_t kDigit>
[[gnu::always_inline]] inline BitColumn ColumnSums::add_group(const BitColumn* columns,
                                                              const Vertex* chosen) {
  if constexpr (kDigit == 0) {
    return columns[*chosen];
  } else {
    const BitColumn a = add_group<kDigit - 1>(columns, chosen);
    const BitColumn b = add_group<kDigit - 1>(columns, chosen + (size_t{1} << (kDigit - 1)));
    BitColumn &sum = planes_[kDigit - 1], carry;
    for (size_t word = 0; word < carry.size(); ++word) {
      carry[word] = (a[word] & b[word]) | ((a[word] ^ b[word]) & sum[word]);
      sum[word] ^= a[word] ^ b[word];
    }
    return carry;
  }
}

void ColumnSums::add_at(size_t digit, BitColumn carry) {
  for (; digit < digits_; ++digit) {
    for (size_t word = 0; word < carry.size(); ++word) {
      const u64 held = planes_[digit][word];
      planes_[digit][word] = held ^ carry[word];
      carry[word] &= held;
    }
  }
}

ColumnSums::ColumnSums(std::span<const BitColumn> columns, List chosen)
    : digits_(std::bit_width(chosen.size())) {
  constexpr size_t kGroupDigits = 4, kGroup = size_t{1} << kGroupDigits;
  size_t at = 0;
  for (; at + kGroup <= chosen.size(); at += kGroup)
    add_at(kGroupDigits, add_group<kGroupDigits>(columns.data(), &chosen[at]));
  for (; at < chosen.size(); ++at) add_at(0, columns[chosen[at]]);
}

}  // namespace shardscan
