// Highway compiles the first part of this file once for each instruction set.
#include "read/parse/row_scanner.hpp"

#include <array>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "read/parse/row_scanner.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shardscan::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kMostWords = 64;

/// A bit for each of 64 bytes.
HWY_INLINE u64 bits_of_equal(const u8* bytes, char wanted) {
  const hn::CappedTag<u8, 64> tag;
  u64 bits = 0;
  for (size_t at = 0; at < 64; at += hn::Lanes(tag)) {
    std::array<u8, 8> stored{};
    hn::StoreMaskBits(tag,
                      hn::Eq(hn::LoadU(tag, bytes + at), hn::Set(tag, static_cast<u8>(wanted))),
                      stored.data());
    u64 some = 0;
    std::memcpy(&some, stored.data(), (hn::MaxLanes(tag) + 7) / 8);
    bits |= some << at;
  }
  return bits;
}

HWY_INLINE bool are_ascii(const u8* bytes) {
  const hn::CappedTag<std::int8_t, 64> tag;
  auto least = hn::Set(tag, 1);
  for (size_t at = 0; at < 64; at += hn::Lanes(tag))
    least = hn::Min(least, hn::LoadU(tag, reinterpret_cast<const std::int8_t*>(bytes + at)));
  return hn::AllTrue(tag, hn::Gt(least, hn::Zero(tag)));
}

/// Bitmaps with a bit for each byte of the start of a text. A word is 64 of those bits.
struct Structure {
  /// The delimiters outside quotes, and the LFs. Words of ones follow them.
  std::array<u64, kMostWords + 2> field_ends;
  std::array<u64, kMostWords> line_ends;
  /// By word: how many fields end before it.
  std::array<u32, kMostWords> fields_before;
  size_t words = 0;
  bool is_ascii = true;

  /// It stops at the first irregular byte.
  HWY_INLINE void mark(std::string_view text, char delimiter) {
    // These carry over the state of the previous word's last byte; `in_quotes` in all its bits.
    u64 after_gap = 1, after_cr = 0, after_closing = 0, in_quotes = 0;
    u32 fields = 0;
    for (u64 irregular = 0; irregular == 0 && words < kMostWords && 64 * words < text.size();
         ++words) {
      const auto* bytes = reinterpret_cast<const u8*>(&text[64 * words]);
      std::array<u8, 64> last;
      if (const size_t left = text.size() - 64 * words; left < 64) {
        last.fill('0');
        bytes = static_cast<const u8*>(std::memcpy(last.data(), bytes, left));
      }
      is_ascii &= are_ascii(bytes);
      const u64 lfs = bits_of_equal(bytes, '\n'), crs = bits_of_equal(bytes, '\r'),
                quotes = bits_of_equal(bytes, '"');
      u64 delimiters = bits_of_equal(bytes, delimiter);
      if (delimiter == kBlanks) delimiters |= bits_of_equal(bytes, '\t');
      const u64 gaps = delimiters | lfs,
                follow_gaps = gaps << 1 | std::exchange(after_gap, gaps >> 63);
      irregular = (crs << 1 | std::exchange(after_cr, crs >> 63)) & ~lfs;
      if ((quotes | in_quotes | after_closing) != 0) {
        // A prefix XOR sets the bits from each opening quote up to its closing one.
        u64 quoted = quotes;
        for (int shift = 1; shift < 64; shift *= 2) quoted ^= quoted << shift;
        quoted ^= in_quotes;
        in_quotes = -(quoted >> 63);
        const u64 closing = quotes & ~quoted;
        irregular |= (quotes & quoted & ~follow_gaps) | (quoted & (lfs | crs)) |
                     ((closing << 1 | std::exchange(after_closing, closing >> 63)) & ~(gaps | crs));
        delimiters &= ~quoted;
      }
      if (delimiter == kBlanks) delimiters &= ~follow_gaps;
      field_ends[words] = delimiters | lfs;
      line_ends[words] = lfs & ((irregular & -irregular) - 1);
      fields_before[words] = std::exchange(fields, fields + hwy::PopCount(delimiters | lfs));
    }
    field_ends[words] = field_ends[words + 1] = ~u64{0};
  }

  /// The 64 bits of field_ends from a place on.
  [[nodiscard]] HWY_INLINE u64 window(u32 from) const {
    return static_cast<u64>((u128{field_ends[from / 64 + 1]} << 64 | field_ends[from / 64]) >>
                            from % 64);
  }
};

size_t scan_rows(std::string_view text, char delimiter, u32 columns, std::span<u32> numbers,
                 bool& is_ascii) {
  Structure structure;
  structure.mark(text, delimiter);
  is_ascii = structure.is_ascii;
  u32* out = numbers.data();
  const u32* const last = out + numbers.size() - (columns + 2);
  size_t rows = 0;
  u32 begin = 0, fields_before = 0;
  for (u32 word = 0; word < structure.words; ++word) {
    for (u64 lfs = structure.line_ends[word]; lfs != 0 && out <= last; lfs &= lfs - 1, ++rows) {
      const u32 end = 64 * word + hwy::Num0BitsBelowLS1Bit_Nonzero64(lfs);
      const u32 fields_so_far = structure.fields_before[word] +
                                hwy::PopCount(structure.field_ends[word] & (lfs ^ (lfs - 1)));
      out[0] = fields_so_far - std::exchange(fields_before, fields_so_far);
      out[1] = end;
      u64 bits = structure.window(begin);
      for (u32 column = 0, located = std::min(columns, out[0]); column < located;
           ++column, bits &= bits - 1) {
        while (bits == 0) bits = structure.window(begin += 64);
        out[2 + column] = begin + hwy::Num0BitsBelowLS1Bit_Nonzero64(bits);
      }
      out += columns + 2;
      begin = end + 1;
    }
  }
  return rows;
}

}  // namespace shardscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shardscan {

HWY_EXPORT(scan_rows);

size_t RowScanner::scan(std::string_view text) {
  return HWY_DYNAMIC_DISPATCH(scan_rows)(text, delimiter_, columns_, numbers_, is_ascii_);
}

}  // namespace shardscan
#endif
