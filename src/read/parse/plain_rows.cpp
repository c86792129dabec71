#include "read/parse/plain_rows.hpp"

#include <bit>
#include <charconv>
#include <cstring>

#include "base/bytes.hpp"
#include "read/io/lines.hpp"

namespace shardscan {
namespace {

/// Reads the digits that eight bytes begin with into `value`, without a loop, and returns how many
/// they are.
[[gnu::always_inline]] inline int take_eight_bytes(const char* at, u64& value) {
  u64 bytes = 0;
  std::memcpy(&bytes, at, sizeof(bytes));
  bytes ^= '0' * kEachByte;
  const int digits = std::countr_zero(bytes_above_nine(bytes)) / 8;
  if (digits == 0) return 0;
  value = value_of_digits(bytes << 8 * (8 - digits));
  return digits;
}

/// Reads a plain decimal of up to 19 digits, or returns false.
[[gnu::always_inline]] inline bool take_decimal(const char*& at, const char* end, u64& value) {
  const char* const begin = at;
  value = 0;
  if (end - at >= 8) [[likely]] {
    const int digits = take_eight_bytes(at, value);
    at += digits;
    if (digits < 8) [[likely]]
      return both(digits > 0, either(*begin != '0', digits == 1));
  }
  for (; at < end && is_digit(*at); ++at) value = 10 * value + (*at - '0');
  return at > begin && at - begin < 20 && (*begin != '0' || at - begin == 1);
}

}  // namespace

void take_plain_rows(char delimiter, u32 width, std::string_view& text, Sink& sink) {
  const char* const end = text.data() + text.size();
  const char other = delimiter == kBlanks ? '\t' : delimiter;
  const auto separates = [&](const char* at) {
    return at < end && (*at == delimiter || *at == other);
  };
  const char* row = text.data();
  const bool has_weights = sink.wants_weights();
  double weight = 1;
  const size_t most_fields = width == 0 ? ~size_t{0} : width;
  const auto take_row = [&](u64& source, u64& target) {
    const char* at = row;
    if (!take_decimal(at, end, source) || !separates(at)) return false;
    if (!take_decimal(++at, end, target)) return false;
    if (has_weights) {
      if (!separates(at) || at + 1 == end || !is_digit(at[1])) return false;
      const auto [stop, error] = std::from_chars(at + 1, end, weight);
      if (error != std::errc{}) return false;
      at = stop;
    }
    if (at < end && *at == '\n') [[likely]] {
      row = at + 1;
      return true;
    }
    if (separates(at)) {
      // As for RowSplitter::filled, a field counts once something stands in it or after it.
      size_t fields = has_weights ? 3 : 2;
      for (; at < end && !is_line_end(*at) && *at != '"'; ++at) {
        if (separates(at)) {
          fields += delimiter != kBlanks || !separates(at - 1) ? 1 : 0;
        } else if (fields > most_fields) {
          return false;
        }
      }
    }
    if (at < end && !is_line_end(*at)) return false;
    row = at + line_end_length({at, static_cast<size_t>(end - at)});
    return true;
  };
  std::array<u64, 512> ends;
  for (; has_weights && take_row(ends[0], ends[1]); ++sink.line)
    sink.edge(ends[0], ends[1], sink.weight(weight));
  for (size_t count = ends.size(); !has_weights && count == ends.size();) {
    for (count = 0; count < ends.size() && take_row(ends[count], ends[count + 1]);) count += 2;
    sink.edges(std::span(ends).first(count));
    sink.line += count / 2;
  }
  text.remove_prefix(row - text.data());
}

}  // namespace shardscan
