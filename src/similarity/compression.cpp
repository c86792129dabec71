#include "similarity/compression.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace shardscan {
namespace {

constexpr ShuffleTables make_shuffles() {
  constexpr u8 kZero = 0x80;
  ShuffleTables tables{};
  for (u32 control = 0; control < 256; ++control) {
    u8 next = 0;
    for (u32 at = 0; at < 16; ++at)
      tables.spread_gaps[control][at] = at % 4 <= (control >> at / 4 * 2 & 3) ? next++ : kZero;
    tables.gap_bytes[control] = next;
  }
  return tables;
}

}  // namespace

constexpr ShuffleTables kShuffles = make_shuffles();

u8* encode_list(std::span<const Vertex> list, u8* out) {
  static_assert(std::endian::native == std::endian::little);
  u8* controls = out;
  out += divide_up(list.size(), 4);
  Vertex last = 0;
  for (size_t from = 0; from < list.size(); from += 4) {
    u32 control = 0;
#pragma GCC unroll 4
    for (size_t at = 0; at < 4; ++at) {
      const Vertex member = list[std::min(from + at, list.size() - 1)];
      const u32 gap = member - last, extra = (31 - std::countl_zero(gap | 1)) / 8;
      last = member;
      std::memcpy(out, &gap, sizeof(gap));
      out += extra + 1;
      control |= extra << 2 * at;
    }
    *controls++ = static_cast<u8>(control);
  }
  return out;
}

}  // namespace shardscan
