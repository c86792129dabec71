#pragma once

#include <cstddef>
#include <cstdint>

namespace shardscan {

using std::size_t;
using u8 = std::uint8_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
__extension__ using u128 = unsigned __int128;
__extension__ using i128 = __int128;

/// A vertex's number in some dense numbering. The two highest values are kept as markers.
using Vertex = u32;
inline constexpr Vertex kNoVertex = 0xFFFFFFFF;
inline constexpr u64 kMaxVertices = 0xFFFFFFFE;

inline constexpr size_t kKiB = 1024;
inline constexpr size_t kMiB = 1024 * kKiB;
inline constexpr size_t kGiB = 1024 * kMiB;
inline constexpr size_t kCacheLine = 64;

constexpr u64 divide_up(u64 value, u64 divisor) { return (value + divisor - 1) / divisor; }

/// Where part `part` begins when `total` things are split into `parts` even blocks.
constexpr u64 even_split(u64 total, u64 part, u64 parts) {
  return static_cast<u64>(u128{total} * part / parts);
}

// As || and &&, without a branch: for conditions that cannot be predicted.
constexpr bool either(bool a, bool b) { return (u32{a} | u32{b}) != 0; }
constexpr bool both(bool a, bool b) { return (u32{a} & u32{b}) != 0; }

/// Without -march, std::popcount is a library call.
constexpr u32 count_ones(u64 word) {
  word -= word >> 1 & 0x5555555555555555;
  word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
  return ((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56;
}

// Pairs are sent and sorted as one word, ordered by their high half.
constexpr u64 pack(u32 high, u32 low) { return u64{high} << 32 | low; }
constexpr u32 high_half(u64 pair) { return static_cast<u32>(pair >> 32); }
constexpr u32 low_half(u64 pair) { return static_cast<u32>(pair); }

/// SplitMix64's finaliser: a bijection that scatters nearby values. Stored checksums and generated
/// graphs depend on it, so it cannot change.
constexpr u64 mix(u64 value) {
  value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
  value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
  return value ^ (value >> 31);
}

/// Maps a uniform 64-bit value onto [0, count) without dividing.
constexpr u64 scale_to(u64 uniform, u64 count) {
  return static_cast<u64>(u128{uniform} * count >> 64);
}

}  // namespace shardscan
