#pragma once

#include <bit>
#include <cstring>
#include <memory>

#include "read/io/lines.hpp"

namespace shardscan {

/// Codes for natural numbers: Elias's, and Boldi and Vigna's zeta.
enum class Code : u8 { unary, gamma, delta, zeta };

/// Reads bits, the highest of each byte first. Running out of them is a LineError.
class BitReader {
 public:
  /// `source` begins at the byte that holds bit `position`.
  BitReader(std::unique_ptr<Lookahead> source, u64 position)
      : source_(std::move(source)), next_byte_(position / 8) {
    bits(position % 8);
  }

  [[nodiscard]] u64 position() const { return 8 * next_byte_ - held_; }

  /// `count` must be at most 56.
  u64 bits(u64 count) {
    if (held_ < count) {
      refill();
      if (held_ < count) ran_out();
    }
    const u64 value = word_ >> 1 >> (63 - count);
    word_ <<= count;
    held_ -= count;
    return value;
  }

  /// The zeros before a one.
  u64 unary() {
    for (u64 zeros = 0;; zeros += std::exchange(held_, 0)) {
      if (word_ == 0) refill();
      if (word_ != 0) {
        const u64 leading = std::countl_zero(word_);
        word_ = word_ << leading << 1;
        held_ -= leading + 1;
        return zeros + leading;
      }
      if (held_ == 0) ran_out();
    }
  }
  u64 gamma() { return after_leading_one(unary()) - 1; }
  u64 zeta(u64 k) {
    const u64 low = checked(unary() * k), first = u64{1} << low;
    const u64 value = bits(checked(low + k - 1));
    return value < first ? value + first - 1 : 2 * value + bits(1) - 1;
  }
  u64 read(Code code, u64 k = 0) {
    return code == Code::zeta    ? zeta(k)
           : code == Code::gamma ? gamma()
           : code == Code::unary ? unary()
                                 : after_leading_one(gamma()) - 1;
  }

  /// Whether only zeros are left. It consumes the zeros that it looks at.
  bool has_only_padding() {
    while (word_ == 0 && (held_ = 0, refill(), held_ > 0)) continue;
    return word_ == 0;
  }

 private:
  static constexpr u64 kMostBits = 56;

  [[noreturn]] static void ran_out() { bad_line(0, "the file is cut short or damaged"); }
  static u64 checked(u64 count) {
    if (count > kMostBits) ran_out();
    return count;
  }
  u64 after_leading_one(u64 count) { return u64{1} << checked(count) | bits(count); }

  /// The bits below the held ones stay zero.
  void refill() {
    if (window_.size() >= 8 && held_ <= kMostBits) [[likely]] {
      u64 next = 0;
      std::memcpy(&next, window_.data(), 8);
      const u64 bytes = (64 - held_) / 8;
      word_ |= __builtin_bswap64(next) >> (64 - 8 * bytes) << (64 - 8 * bytes - held_);
      return advance(bytes);
    }
    while (held_ <= kMostBits) {
      if (window_.empty()) window_ = source_->take(16 * kKiB);
      if (window_.empty()) return;
      word_ |= u64{static_cast<u8>(window_[0])} << (kMostBits - held_);
      advance(1);
    }
  }
  void advance(u64 bytes) {
    window_.remove_prefix(bytes);
    next_byte_ += bytes;
    held_ += 8 * bytes;
  }

  std::unique_ptr<Lookahead> source_;
  std::string_view window_;
  u64 next_byte_, word_ = 0, held_ = 0;
};

}  // namespace shardscan
