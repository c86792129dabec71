#pragma once

#include <array>

#include "base/types.hpp"

// How lists are coded for the wire. The vector routines are in Kernels.
//
// A list is coded as its gaps, in the layout of Stream VByte (Lemire, Kurz and Rupp): a control
// byte for each four gaps with their lengths, then the gaps in one to four bytes each.
namespace shardscan {

/// No list of so many members has a longer code.
constexpr size_t room_for_list(size_t members) { return divide_up(members, 4) * 17; }

/// Byte shuffles by control byte. An index with its top bit set gives zero.
struct ShuffleTables {
  std::array<std::array<u8, 16>, 256> spread_gaps, pack_gaps;
  std::array<u8, 256> gap_bytes;
  /// From a bit for each of two gaps' bytes that is not zero to their half of a control byte.
  std::array<u8, 256> lengths;
};
extern const ShuffleTables kShuffles;

}  // namespace shardscan
