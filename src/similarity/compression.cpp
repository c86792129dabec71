#include "similarity/compression.hpp"

#include <bit>

namespace shardscan {
namespace {

constexpr ShuffleTables make_shuffles() {
  constexpr u8 kZero = 0x80;
  ShuffleTables tables{};
  for (u32 control = 0; control < 256; ++control) {
    u8 next = 0;
    for (u8 at = 0; at < 16; ++at) {
      const bool is_used = at % 4U <= (control >> at / 4 * 2 & 3);
      if (is_used) tables.pack_gaps[control][next] = at;
      tables.spread_gaps[control][at] = is_used ? next++ : kZero;
    }
    tables.lengths[control] = std::bit_width(control % 16 / 2) | std::bit_width(control / 32) << 2;
    tables.gap_bytes[control] = next;
  }
  return tables;
}

}  // namespace

constexpr ShuffleTables kShuffles = make_shuffles();

}  // namespace shardscan
