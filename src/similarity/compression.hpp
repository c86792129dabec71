#pragma once

#include <array>
#include <span>

#include "base/types.hpp"

// How lists are coded for the wire. The vector routines are in Kernels.
//
// A list is coded as its gaps, in the layout of Stream VByte (Lemire, Kurz and Rupp): a control
// byte for each four gaps with their lengths, then the gaps in one to four bytes each.
namespace shardscan {

/// The room that coding takes, which is more than the longest result.
constexpr size_t room_for_list(size_t members) { return divide_up(members, 4) * 17; }

/// Returns the end of what it wrote.
u8* encode_list(std::span<const Vertex> list, u8* out);

/// Byte shuffles by control byte. An index with its top bit set gives zero.
struct ShuffleTables {
  std::array<std::array<u8, 16>, 256> spread_gaps;
  std::array<u8, 256> gap_bytes;
};
extern const ShuffleTables kShuffles;

}  // namespace shardscan
