#include "read/parse/syntax/numpy.hpp"

#include <bit>
#include <cstring>

#include "base/narrow_reals.hpp"
#include "read/io/lines.hpp"

namespace shardscan {
namespace {

static_assert(std::endian::native == std::endian::little);

[[noreturn]] void damaged_header() { bad_line(0, "the NumPy header is damaged or cut short"); }

/// What follows the key in the dictionary.
std::string_view value_of(std::string_view dictionary, std::string_view key) {
  const size_t at = dictionary.find(key), colon = dictionary.find(':', at);
  if (colon == std::string_view::npos) damaged_header();
  return trim(dictionary.substr(colon + 1));
}

ValueType parse_type(std::string_view text) {
  if (text.starts_with('[')) {
    bad_line(0,
             "the array has named fields; convert it in NumPy: "
             "save('edges.npy', column_stack([array['source'], array['target']]))");
  }
  if (text.size() < 4) damaged_header();
  if (text[2] == 'O') {
    bad_line(0,
             "the array holds Python objects, which are never unpickled; convert it in NumPy: "
             "save('edges.npy', array.astype('int64'))");
  }
  const auto bytes = parse_unsigned(text.substr(3, text.find_first_not_of("0123456789", 3) - 3));
  if (!bytes || *bytes == 0 || *bytes > kKiB) damaged_header();
  const ValueType type{text[2], *bytes, text[1] == '>'};
  if (type.is_integer() && (type.bytes > 8 || !std::has_single_bit(type.bytes))) damaged_header();
  return type;
}

template <class Word>
void widen(const char* bytes, std::span<u64> into) {
  for (size_t at = 0; at < into.size(); ++at) {
    Word word;
    std::memcpy(&word, bytes + at * sizeof(Word), sizeof(Word));
    into[at] = word;
  }
}

}  // namespace

bool ValueType::is_numeric() const {
  return is_integer() || (kind == 'b' && bytes == 1) ||
         (kind == 'f' && (bytes == 2 || bytes == 4 || bytes == 8));
}

u64 NpyHeader::count() const {
  u64 count = 1;
  for (const u64 length : shape) {
    if (__builtin_mul_overflow(count, length, &count) || count >> 52 != 0)
      bad_line(0, "the array is declared larger than any file");
  }
  return count;
}

NpyHeader parse_npy_header(std::string_view start) {
  constexpr size_t kVersionEnd = 8;
  if (!start.starts_with(kNpyMark) || start.size() < kVersionEnd + 4) damaged_header();
  const size_t length_bytes = start[kNpyMark.size()] == 1 ? 2 : 4;
  u32 length = 0;
  std::memcpy(&length, &start[kVersionEnd], length_bytes);
  NpyHeader header;
  header.bytes = kVersionEnd + length_bytes + length;
  if (header.bytes > start.size()) damaged_header();
  const std::string_view dictionary = start.substr(kVersionEnd + length_bytes, length);
  header.type = parse_type(value_of(dictionary, "descr"));
  header.is_column_major = value_of(dictionary, "fortran_order").starts_with("True");
  const std::string_view shape = value_of(dictionary, "shape");
  if (!shape.starts_with('(')) damaged_header();
  for (const std::string_view item : split(shape.substr(1, shape.find(')') - 1), ", L")) {
    if (item.empty()) continue;
    const auto value = parse_unsigned(item);
    if (!value) damaged_header();
    header.shape.push_back(*value);
  }
  return header;
}

void Values::read_bits(std::span<u64> into) {
  const size_t wanted = into.size() * type_.bytes;
  if (source_->peek(0).size() < wanted) source_->peek(std::max(wanted, 64 * kKiB));
  const std::string_view bytes = source_->take(wanted);
  if (bytes.size() < wanted) bad_line(0, "the values are cut short");
  (type_.bytes == 8   ? widen<u64>
   : type_.bytes == 4 ? widen<u32>
   : type_.bytes == 2 ? widen<std::uint16_t>
                      : widen<u8>)(bytes.data(), into);
  if (!type_.is_big_endian) return;
  for (u64& value : into) value = __builtin_bswap64(value) >> (64 - 8 * type_.bytes);
}

void Values::read(std::span<u64> into) {
  read_bits(into);
  u64 all = 0;
  for (const u64 value : into) all |= value;
  if (type_.kind == 'i' && all >> (8 * type_.bytes - 1) != 0)
    bad_line(0, "it holds a negative number where a vertex is due");
}

void Values::read(std::span<double> into) {
  std::vector<u64> bits(into.size());
  read_bits(bits);
  const u64 spare = 64 - 8 * type_.bytes;
  std::ranges::transform(bits, into.begin(), [&](u64 value) -> double {
    if (type_.kind == 'f') {
      return type_.bytes == 8   ? std::bit_cast<double>(value)
             : type_.bytes == 4 ? widen_single(std::bit_cast<float>(low_half(value)))
                                : widen_half(value);
    }
    if (type_.kind == 'i')
      return static_cast<double>(static_cast<std::int64_t>(value << spare) >> spare);
    return static_cast<double>(value);
  });
}

}  // namespace shardscan
