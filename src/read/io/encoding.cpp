#include "read/io/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace shardscan {
namespace {

using namespace std::string_view_literals;

class Converter {
 public:
  explicit Converter(const std::string& encoding) : handle_(iconv_open("UTF-8", encoding.c_str())) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1) {
      fail_usage("{} {} is not one that this system knows", option::encoding, excerpt(encoding));
    }
  }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() { iconv_close(handle_); }

  /// Appends what it can of `in` to `out`, and returns the bytes used.
  size_t convert(std::string_view in, std::string& out) {
    const size_t known = out.size();
    out.resize(known + 4 * in.size());
    char *from = const_cast<char*>(in.data()), *to = out.data() + known;
    size_t unread = in.size(), room = 4 * in.size();
    iconv(handle_, &from, &unread, &to, &room);
    out.resize(out.size() - room);
    return in.size() - unread;
  }

  /// Appends what the converter holds back, such as a letter that an accent might have followed.
  void flush(std::string& out) {
    std::array<char, 64> held{};
    char* to = held.data();
    size_t room = held.size();
    iconv(handle_, nullptr, nullptr, &to, &room);
    out.append(held.data(), to);
  }

 private:
  iconv_t handle_;
};

class Transcoder final : public ByteSource {
 public:
  Transcoder(std::unique_ptr<Lookahead> source, const std::string& encoding, std::string name)
      : source_(std::move(source)),
        converter_(encoding),
        encoding_(encoding),
        name_(std::move(name)) {}

  size_t read(std::span<char> into) override {
    while (taken_ == converted_.size()) {
      const std::string_view in = source_->peek(64 * kKiB);
      converted_.clear();
      taken_ = 0;
      if (in.empty()) {
        converter_.flush(converted_);
        break;
      }
      const size_t used = converter_.convert(in, converted_);
      if (used == 0) fail("{}: byte {} is not valid {}", name_, offset_ + 1, encoding_);
      source_->skip(used);
      offset_ += used;
    }
    const size_t got = converted_.copy(into.data(), into.size(), taken_);
    taken_ += got;
    return got;
  }

 private:
  std::unique_ptr<Lookahead> source_;
  Converter converter_;
  std::string encoding_, name_, converted_;
  size_t taken_ = 0;
  u64 offset_ = 0;
};

/// How many of the code units are ASCII, or 0 if they are not text.
size_t count_ascii_units(std::string_view bytes, size_t width, bool big_endian) {
  size_t ascii = 0, separators = 0, line_ends = 0;
  for (size_t at = 0; at + width <= bytes.size(); at += width) {
    u32 unit = 0;
    for (size_t byte = 0; byte < width; ++byte)
      unit = unit << 8 | static_cast<u8>(bytes[at + (big_endian ? byte : width - 1 - byte)]);
    const bool separates =
        unit < 0x80 && "\t\n\r\x01 ,;|"sv.find(static_cast<char>(unit)) != std::string_view::npos;
    if (unit > 0x10FFFF || (unit < ' ' && !separates)) return 0;
    ascii += unit < 0x80 ? 1 : 0;
    separators += separates ? 1 : 0;
    line_ends += unit == '\n' || unit == '\r' ? 1 : 0;
  }
  // A stray NUL in narrow text makes a separator of its neighbour, but does not explain the lines.
  if (bytes.find('\n') != std::string_view::npos && (line_ends == 0 || separators < 2)) return 0;
  return separators > 0 && 64 * ascii >= bytes.size() / width ? ascii : 0;
}

}  // namespace

std::string_view wide_encoding_of(std::string_view start) {
  if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (start.find('\0') == std::string_view::npos) return {};
  // Whatever the script of the names, separators and line ends are ASCII.
  constexpr std::array kNames{"UTF-32LE"sv, "UTF-32BE"sv, "UTF-16LE"sv, "UTF-16BE"sv};
  std::string_view best;
  size_t most = 0;
  for (size_t form = 0; form < kNames.size(); ++form) {
    const size_t ascii = count_ascii_units(start, form < 2 ? 4 : 2, form % 2 == 1);
    if (ascii > most) best = kNames.at(form);
    most = std::max(most, ascii);
  }
  return best;
}

bool knows_encoding(const std::string& encoding) try {
  check_encoding(encoding);
  return true;
} catch (const Error&) {
  return false;
}

void check_encoding(const std::string& encoding) { const Converter trial(encoding); }

Bytes transcode(std::unique_ptr<Lookahead> source, const std::string& encoding, std::string name) {
  return std::make_unique<Transcoder>(std::move(source), encoding, std::move(name));
}

bool is_utf8(std::string_view text) {
  constexpr std::array<u32, 5> kLeast{0, 0, 0x80, 0x800, 0x10000};
  for (size_t at = 0; at < text.size();) {
    const auto lead = static_cast<u8>(text[at++]);
    const size_t length = std::countl_one(lead);
    if (length == 0) continue;
    if (length == 1 || length > 4 || at + length - 1 > text.size()) return false;
    u32 code_point = lead & 0x7F >> length;
    for (const size_t end = at + length - 1; at < end; ++at) {
      if ((text[at] & 0xC0) != 0x80) return false;
      code_point = code_point << 6 | (text[at] & 0x3F);
    }
    if (code_point < kLeast[length] || code_point > 0x10FFFF || code_point >> 11 == 0x1B)
      return false;
  }
  return true;
}

void append_utf8(std::string& text, u32 code_point) {
  const int tail = code_point < 0x80 ? 0 : code_point < 0x800 ? 1 : code_point < 0x10000 ? 2 : 3;
  text += static_cast<char>((tail == 0 ? 0 : 0xFF80 >> tail) | code_point >> 6 * tail);
  for (int shift = 6 * (tail - 1); shift >= 0; shift -= 6) {
    text += static_cast<char>(0x80 | (code_point >> shift & 0x3F));
  }
}

u32 windows_1252_code_point(u8 byte) {
  // It is Latin-1 but for the bytes 0x80 to 0x9F.
  constexpr std::u32string_view kHigh = U"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  static_assert(kHigh.size() == 32);
  return byte >> 5 == 4 ? kHigh[byte - 0x80] : byte;
}

std::string from_windows_1252(std::string_view text) {
  std::string converted;
  for (const char c : text) append_utf8(converted, windows_1252_code_point(c));
  return converted;
}

}  // namespace shardscan
