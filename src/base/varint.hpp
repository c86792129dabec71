#pragma once

#include <bit>

#include "base/types.hpp"

// LEB128: seven bits of a number to a byte, lowest first, with the top bit set on all but the last.
namespace shardscan {

constexpr size_t varint_bytes(u32 value) { return divide_up(std::bit_width(value | 1), 7); }

/// Returns the end of what it wrote.
inline std::byte* write_varint(u32 value, std::byte* out) {
  for (; value >= 0x80; value >>= 7) *out++ = static_cast<std::byte>(value | 0x80);
  *out++ = static_cast<std::byte>(value);
  return out;
}

/// Moves `in` past the number.
inline u32 read_varint(const std::byte*& in) {
  u32 value = 0;
  for (int shift = 0;; shift += 7) {
    const auto byte = static_cast<u32>(*in++);
    value |= (byte & 0x7F) << shift;
    if (byte < 0x80) return value;
  }
}

}  // namespace shardscan
