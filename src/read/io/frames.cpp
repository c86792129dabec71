#include "read/io/frames.hpp"

#include <array>
#include <bit>
#include <cstring>

#include "base/fail.hpp"
#include "read/io/decompress.hpp"

namespace shardscan {
namespace {

using namespace std::string_view_literals;

// bzip2 opens each block, and the trailer of each stream, with 48 bits and a checksum of 32.
constexpr u64 kBlockMark = 0x314159265359, kTrailerMark = 0x177245385090;
constexpr u64 kMarkBits = 48, kChecksumBits = 32;
constexpr size_t kLongestBlock = 4 * kMiB;

/// The `count` bits, up to 56, from bit `at` on; zeros past the end.
u64 bits_at(std::string_view bytes, u64 at, u64 count) {
  u64 word = 0;
  for (u64 byte = at / 8; byte < at / 8 + 8; ++byte)
    word = word << 8 | (byte < bytes.size() ? static_cast<u8>(bytes[byte]) : 0);
  return word << at % 8 >> (64 - count);
}

/// The first bit from `from` on at which a block or a trailer opens.
std::optional<u64> find_mark(std::string_view bytes, u64 from) {
  // For each value of a mark's second byte, the shifts at which it has that value.
  static constexpr auto kShifts = [] {
    std::array<u8, 256> shifts{};
    for (const u64 mark : {kBlockMark, kTrailerMark}) {
      for (int shift = 0; shift < 8; ++shift) shifts[mark >> (32 + shift) & 0xFF] |= 1 << shift;
    }
    return shifts;
  }();
  for (u64 byte = from / 8; byte + kMarkBits / 8 <= bytes.size(); ++byte) {
    for (u32 shifts = kShifts[static_cast<u8>(bytes[byte + 1])]; shifts != 0;
         shifts &= shifts - 1) {
      const u64 at = 8 * byte + std::countr_zero(shifts), mark = bits_at(bytes, at, kMarkBits);
      if (at >= from && at + kMarkBits <= 8 * bytes.size() &&
          (mark == kBlockMark || mark == kTrailerMark))
        return at;
    }
  }
  return std::nullopt;
}

/// Makes each bzip2 block in a stretch a stream of its own, which libbz2 can read and check.
class BlockStreams final : public ByteSource {
 public:
  BlockStreams(const CompressedFile& file, u64 begin, u64 end)
      : file_(open_range(file.path, begin / 8, file.bytes)),
        path_(file.path),
        at_(begin),
        end_(end) {
    if (begin == 0) skip_stream_header();
  }

  size_t read(std::span<char> into) override {
    while (rest_.empty() && at_ < end_) take_block();
    const size_t got = rest_.copy(into.data(), into.size());
    rest_.remove_prefix(got);
    return got;
  }

 private:
  [[noreturn]] void damaged() const { fail("{}: the bzip2 data is damaged", path_); }

  void advance(u64 bits) {
    if (divide_up(at_ % 8 + bits, 8) > file_.peek(divide_up(at_ % 8 + bits, 8)).size()) damaged();
    file_.skip((at_ % 8 + bits) / 8);
    at_ += bits;
  }

  void skip_stream_header() {
    if (file_.peek(4).empty()) return;
    if (!file_.peek(4).starts_with("BZh")) damaged();
    advance(32);
  }

  void append(u64 value, u64 count, u64& length) {
    for (; count-- > 0; ++length) {
      if (length % 8 == 0) stream_ += '\0';
      stream_.back() = static_cast<char>(stream_.back() | (value >> count & 1) << (7 - length % 8));
    }
  }

  void take_block() {
    const u64 first = at_ % 8, opening = kMarkBits + kChecksumBits;
    const u64 mark = bits_at(file_.peek(16), first, kMarkBits);
    if (mark == kTrailerMark) {
      advance(divide_up(first + opening, 8) * 8 - first);
      return skip_stream_header();
    }
    std::optional<u64> next;
    for (size_t bytes = 512 * kKiB; !next && bytes <= kLongestBlock; bytes *= 2)
      next = find_mark(file_.peek(bytes), first + opening);
    if (mark != kBlockMark || !next) damaged();

    const std::string_view bytes = file_.peek(0);
    u64 length = (*next - first) / 8 * 8;
    stream_ = "BZh9";
    for (size_t byte = 0; byte < length / 8; ++byte) {
      stream_ += static_cast<char>(static_cast<u8>(bytes[byte]) << first |
                                   static_cast<u8>(bytes[byte + 1]) >> (8 - first));
    }
    const u64 odd = *next - first - length;
    append(bits_at(bytes, first + length, 8) >> (8 - odd), odd, length);
    append(kTrailerMark, kMarkBits, length);
    append(bits_at(bytes, first + kMarkBits, kChecksumBits), kChecksumBits, length);
    rest_ = stream_;
    advance(*next - first);
  }

  Lookahead file_;
  std::string path_, stream_;
  std::string_view rest_;
  u64 at_, end_;
};

Bytes open_frames(const CompressedFile& file, u64 begin, u64 end) {
  Bytes packed = file.compression == Compression::bzip2
                     ? std::make_unique<BlockStreams>(file, begin, end)
                     : open_range(file.path, begin / 8, end / 8);
  return decompress(std::make_unique<Lookahead>(std::move(packed)), file.compression, file.path);
}

/// The first bit from `from` on at which `bytes` open like a frame.
std::optional<u64> find_opening(Compression compression, std::string_view bytes, u64 from) {
  if (compression == Compression::bzip2) return find_mark(bytes, from);
  const std::string_view opening = compression == Compression::gzip ? "\x1f\x8b\x08"sv
                                   : compression == Compression::xz ? "\xfd\x37zXZ\0"sv
                                                                    : "\x28\xb5\x2f\xfd"sv;
  const size_t at = bytes.find(opening, divide_up(from, 8));
  if (at == std::string_view::npos) return std::nullopt;
  return 8 * at;
}

/// Tries to decompress from bit `at`, since gzip's three magic bytes turn up by chance about every
/// 16 MiB. The six of bzip2 are trusted.
bool starts_frame(const CompressedFile& file, u64 at) {
  if (file.compression == Compression::bzip2) return true;
  try {
    Lookahead(open_frames(file, at, 8 * file.bytes)).peek(256 * kKiB);
  } catch (const Error&) {
    return false;
  }
  return true;
}

class FrameLines final : public ByteSource {
 public:
  FrameLines(CompressedFile file, u64 begin, u64 end, u64 skipped)
      : file_(std::move(file)),
        text_(std::make_unique<Lookahead>(open_frames(file_, begin, end))),
        end_(end) {
    if (begin == 0) {
      if (text_->discard(skipped) < skipped) fail("{}: its header spans frames", file_.path);
      return;
    }
    state_ = State::done;
    for (std::string_view text; state_ == State::done && !(text = text_->peek(kStep)).empty();) {
      const size_t line_end = text.find('\n');
      if (line_end != std::string_view::npos) state_ = State::own;
      text_->skip(state_ == State::own ? line_end + 1 : text.size());
    }
  }

  size_t read(std::span<char> into) override {
    if (state_ == State::own) {
      if (const size_t got = text_->read(into)) return got;
      text_ = std::make_unique<Lookahead>(open_frames(file_, end_, 8 * file_.bytes));
      state_ = State::last_line;
    }
    if (state_ == State::done) return 0;
    const size_t got = text_->read(into.first(std::min(into.size(), kStep)));
    const size_t line_end = std::string_view(into.data(), got).find('\n');
    if (line_end == std::string_view::npos) return got;
    state_ = State::done;
    return line_end + 1;
  }

 private:
  enum class State : u8 { own, last_line, done };
  static constexpr size_t kStep = 4 * kKiB;

  CompressedFile file_;
  std::unique_ptr<Lookahead> text_;
  u64 end_;
  State state_ = State::own;
};

}  // namespace

std::optional<u64> find_frame(const CompressedFile& file, u64 begin, u64 end) {
  constexpr size_t kStep = 256 * kKiB, kOverlap = 8;
  // Chance gives far fewer false starts in a step. This many mean short frames ahead of damaged
  // data, which the trial of each would run into again.
  constexpr int kMostFalseStarts = 8;
  Lookahead packed(open_range(file.path, begin, file.bytes));
  for (; begin < end; begin += kStep, packed.discard(kStep)) {
    const std::string_view bytes = packed.peek(kStep + kOverlap);
    int false_starts = 0;
    for (auto at = find_opening(file.compression, bytes, 0);
         at && *at < 8 * std::min(kStep, end - begin);
         at = find_opening(file.compression, bytes, *at + 1)) {
      if (starts_frame(file, 8 * begin + *at)) return 8 * begin + *at;
      if (++false_starts == kMostFalseStarts) return std::nullopt;
    }
  }
  return std::nullopt;
}

Bytes open_lines_of_frames(const CompressedFile& file, u64 begin, u64 end, u64 skipped) {
  return std::make_unique<FrameLines>(file, begin, end, skipped);
}

}  // namespace shardscan
