#include "io/text/encoding.hpp"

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
      fail_usage("--encoding {} is not one that this system knows", excerpt(encoding));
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
      if (in.empty()) return 0;
      converted_.clear();
      taken_ = 0;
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

}  // namespace

std::string_view wide_encoding_of(std::string_view start) {
  if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Separators and line ends are ASCII, so one side of many pairs is zero, and the other never is.
  std::array<size_t, 2> zeros{};
  start = start.substr(0, 512);
  for (size_t at = 0; at < start.size(); ++at) zeros[at % 2] += start[at] == 0 ? 1 : 0;
  if (zeros[0] == 0 && zeros[1] > start.size() / 4) return "UTF-16LE";
  if (zeros[1] == 0 && zeros[0] > start.size() / 4) return "UTF-16BE";
  return {};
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
