#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "base/types.hpp"

namespace shardscan {

/// SplitMix64, with a stream for each (seed, purpose, item). Whichever rank or thread draws an
/// item's stream gets the same numbers.
class Random {
 public:
  Random(u64 seed, u64 purpose, u64 item) : state_(mix(mix(mix(seed + kStep) + purpose) + item)) {}

  u64 next() { return mix(state_ += kStep); }
  /// In [0, count).
  u64 below(u64 count) { return scale_to(next(), count); }
  /// In [0, 1).
  double unit() { return static_cast<double>(static_cast<std::int64_t>(next() >> 11)) * 0x1p-53; }

 private:
  static constexpr u64 kStep = 0x9E3779B97F4A7C15;
  u64 state_;
};

/// A random permutation of [0, count) that takes no memory: a Feistel network, applied again
/// until the value is in range.
class Permutation {
 public:
  Permutation(u64 count, u64 seed, u64 purpose)
      : count_(count),
        key_(Random(seed, purpose, 0).next()),
        bits_(std::max<int>(2, std::bit_width(count))) {}

  u64 operator()(u64 value) const { return walk(value, {0, 1, 2, 3}); }
  [[nodiscard]] u64 inverse(u64 value) const { return walk(value, {3, 2, 1, 0}); }

 private:
  /// Each round changes one half by a hash of the other, and so undoes itself.
  [[nodiscard]] u64 walk(u64 value, const std::array<u64, 4>& rounds) const {
    const u64 low = (u64{1} << bits_ / 2) - 1, high = (u64{1} << bits_) - 1 - low;
    do {
      for (const u64 round : rounds) {
        const u64 changed = round % 2 == 0 ? high : low;
        value ^= mix(key_ + 4 * (value & ~changed) + round) & changed;
      }
    } while (value >= count_);
    return value;
  }

  u64 count_, key_;
  int bits_;
};

}  // namespace shardscan
