#pragma once

#include <bit>
#include <cstring>

#include "base/types.hpp"

namespace shardscan {

/// The room that put_decimal needs.
inline constexpr size_t kMostDecimalBytes = 24;

/// Writes a number and returns its end. Eight digits are made side by side in one word, since a
/// loop whose length differs from number to number is mispredicted for each.
inline char* put_decimal(char* out, u64 number) {
  static_assert(std::endian::native == std::endian::little);
  constexpr u64 kEightDigits = 100'000'000;
  const bool has_more = number >= kEightDigits;
  if (has_more) [[unlikely]] {
    out = put_decimal(out, number / kEightDigits);
    number %= kEightDigits;
  }
  // Each step splits every field in two. The products divide by 100 and by 10.
  const u64 fours = number / 10'000 | number % 10'000 << 32;
  const u64 hundreds = fours * 10486 >> 20 & 0x7F0000007F;
  const u64 twos = hundreds | (fours - 100 * hundreds) << 16;
  const u64 tens = twos * 103 >> 10 & 0x000F000F000F000F;
  const u64 digits = tens | (twos - 10 * tens) << 8;
  const int zeros = has_more ? 0 : std::countr_zero(digits | u64{1} << 56) / 8;
  const u64 text = (digits | 0x3030303030303030) >> 8 * zeros;
  std::memcpy(out, &text, sizeof text);
  return out + 8 - zeros;
}

}  // namespace shardscan
