#pragma once

#include <bit>
#include <cstring>

#include "base/types.hpp"

namespace shardscan {

/// The room that put_decimal needs.
inline constexpr size_t kMostDecimalBytes = 24;

inline constexpr u32 kEightDigits = 100'000'000;

/// Up to eight characters, the first in the lowest byte.
struct ShortText {
  u64 bytes;
  u64 size;

  /// It writes all eight bytes, and returns the text's end.
  char* put(char* out) const {
    static_assert(std::endian::native == std::endian::little);
    std::memcpy(out, &bytes, sizeof bytes);
    return out + size;
  }
};

/// For a number below kEightDigits. The digits are made side by side in one word, since a loop
/// whose length differs from number to number is mispredicted for each.
inline ShortText short_decimal(u32 number, bool keep_zeros = false) {
  // Each step splits every field in two. The products divide by 100 and by 10.
  const u64 fours = number / 10'000 | u64{number % 10'000} << 32;
  const u64 hundreds = fours * 10486 >> 20 & 0x7F0000007F;
  const u64 twos = hundreds | (fours - 100 * hundreds) << 16;
  const u64 tens = twos * 103 >> 10 & 0x000F000F000F000F;
  const u64 digits = tens | (twos - 10 * tens) << 8;
  const u64 zeros = keep_zeros ? 0 : std::countr_zero(digits | u64{1} << 56) / 8;
  return {(digits | 0x3030303030303030) >> 8 * zeros, 8 - zeros};
}

/// Writes a number and returns its end.
inline char* put_decimal(char* out, u64 number) {
  const bool has_more = number >= kEightDigits;
  if (has_more) out = put_decimal(out, number / kEightDigits);
  return short_decimal(number % kEightDigits, has_more).put(out);
}

}  // namespace shardscan
