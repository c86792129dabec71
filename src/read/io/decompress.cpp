// The four libraries are called directly, because only they tell a stream's end from its input's.
#include "read/io/decompress.hpp"

#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>
#ifdef SHARDSCAN_HAS_ISAL
#include <isa-l/igzip_lib.h>
#endif

#include <algorithm>

#include "base/fail.hpp"

namespace shardscan {
namespace {

using namespace std::string_view_literals;

enum class Status : u8 { going, stream_ended, damaged, window_too_large };

/// Decodes one stream. `step` takes from the front of `in` and fills the front of `out`.
class Codec {
 public:
  Codec() = default;
  Codec(const Codec&) = delete;
  Codec& operator=(const Codec&) = delete;
  virtual ~Codec() = default;
  virtual Status step(std::string_view& in, std::span<char>& out) = 0;
};

/// All but zstd describe their buffers with the same four fields.
template <class Stream, class Run>
auto run_on(Stream& stream, std::string_view& in, std::span<char>& out, const Run& run) {
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(const_cast<char*>(in.data()));
  stream.avail_in = in.size();
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(out.data());
  stream.avail_out = out.size();
  const auto code = run();
  in.remove_prefix(in.size() - stream.avail_in);
  out = out.last(stream.avail_out);
  return code;
}

Status status_of(bool ended, bool going) {
  return ended ? Status::stream_ended : going ? Status::going : Status::damaged;
}

#ifdef SHARDSCAN_HAS_ISAL
/// ISA-L inflates over twice as fast as zlib. It needs a member's header in one piece.
class Gzip final : public Codec {
 public:
  Gzip() {
    isal_inflate_init(&state_);
    state_.crc_flag = ISAL_GZIP;
  }
  Status step(std::string_view& in, std::span<char>& out) override {
    const int code = run_on(state_, in, out, [&] { return isal_inflate(&state_); });
    return status_of(code == ISAL_DECOMP_OK && state_.block_state == ISAL_BLOCK_FINISH,
                     code == ISAL_DECOMP_OK);
  }

 private:
  inflate_state state_;
};
#else
class Gzip final : public Codec {
 public:
  Gzip() {
    if (inflateInit2(&stream_, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() override { inflateEnd(&stream_); }
  Status step(std::string_view& in, std::span<char>& out) override {
    const int code = run_on(stream_, in, out, [&] { return inflate(&stream_, Z_NO_FLUSH); });
    if (code == Z_MEM_ERROR) throw std::bad_alloc();
    return status_of(code == Z_STREAM_END, code == Z_OK || code == Z_BUF_ERROR);
  }

 private:
  z_stream stream_{};
};
#endif

class Bzip2 final : public Codec {
 public:
  Bzip2() {
    if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  ~Bzip2() override { BZ2_bzDecompressEnd(&stream_); }
  Status step(std::string_view& in, std::span<char>& out) override {
    const int code = run_on(stream_, in, out, [&] { return BZ2_bzDecompress(&stream_); });
    if (code == BZ_MEM_ERROR) throw std::bad_alloc();
    return status_of(code == BZ_STREAM_END, code == BZ_OK);
  }

 private:
  bz_stream stream_{};
};

class Xz final : public Codec {
 public:
  explicit Xz([[maybe_unused]] int threads) {
    constexpr u64 kMostMemory = 2 * kGiB;
#if LZMA_VERSION_MAJOR * 100 + LZMA_VERSION_MINOR >= 504
    if (threads > 1) {
      lzma_mt settings{};
      settings.threads = threads;
      settings.memlimit_threading = 64 * kMiB * threads;
      settings.memlimit_stop = kMostMemory;
      if (lzma_stream_decoder_mt(&stream_, &settings) == LZMA_OK) return;
    }
#endif
    if (lzma_stream_decoder(&stream_, kMostMemory, 0) != LZMA_OK) throw std::bad_alloc();
  }
  ~Xz() override { lzma_end(&stream_); }
  Status step(std::string_view& in, std::span<char>& out) override {
    const lzma_ret code = run_on(stream_, in, out, [&] { return lzma_code(&stream_, LZMA_RUN); });
    if (code == LZMA_MEM_ERROR) throw std::bad_alloc();
    if (code == LZMA_MEMLIMIT_ERROR) return Status::window_too_large;
    return status_of(code == LZMA_STREAM_END, code == LZMA_OK || code == LZMA_BUF_ERROR);
  }

 private:
  lzma_stream stream_{};
};

class Zstd final : public Codec {
 public:
  Zstd() : context_(ZSTD_createDCtx()) {
    if (context_ == nullptr) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(context_, ZSTD_d_windowLogMax, 31);  // What `zstd --long` may write.
  }
  ~Zstd() override { ZSTD_freeDCtx(context_); }
  Status step(std::string_view& in, std::span<char>& out) override {
    ZSTD_inBuffer input{in.data(), in.size(), 0};
    ZSTD_outBuffer output{out.data(), out.size(), 0};
    const size_t code = ZSTD_decompressStream(context_, &output, &input);
    in.remove_prefix(input.pos);
    out = out.subspan(output.pos);
    if (ZSTD_getErrorCode(code) == ZSTD_error_memory_allocation) throw std::bad_alloc();
    if (ZSTD_getErrorCode(code) == ZSTD_error_frameParameter_windowTooLarge)
      return Status::window_too_large;
    return status_of(code == 0, ZSTD_isError(code) == 0);
  }

 private:
  ZSTD_DCtx* context_;
};

std::unique_ptr<Codec> make_codec(Compression compression, int threads) {
  if (compression == Compression::gzip) return std::make_unique<Gzip>();
  if (compression == Compression::bzip2) return std::make_unique<Bzip2>();
  if (compression == Compression::xz) return std::make_unique<Xz>(threads);
  return std::make_unique<Zstd>();
}

class Decompressor final : public ByteSource {
 public:
  Decompressor(std::unique_ptr<Lookahead> source, Compression compression, std::string name,
               int threads)
      : source_(std::move(source)),
        compression_(compression),
        name_(std::move(name)),
        threads_(threads) {}

  size_t read(std::span<char> into) override {
    into = into.first(std::min(into.size(), kGiB));
    std::span<char> out = into;
    while (out.size() == into.size() && (codec_ || start_stream())) {
      std::string_view in = next_input();
      const size_t available = in.size();
      const Status status = codec_->step(in, out);
      source_->skip(available - in.size());
      if (status == Status::damaged)
        fail("{}: the {} data is damaged", name_, name_of(compression_));
      if (status == Status::window_too_large) {
        fail(
            "{0}: its {1} dictionary is larger than the limit of 2 GiB: "
            "decompress it with {1} -d first",
            name_, name_of(compression_));
      }
      if (status == Status::stream_ended) {
        codec_.reset();
      } else if (available == 0 && out.size() == into.size()) {
        fail("{}: the {} data is cut short", name_, name_of(compression_));
      }
    }
    return into.size() - out.size();
  }

 private:
  std::string_view next_input() { return source_->peek(source_->peek(0).empty() ? 256 * kKiB : 0); }

  /// Zeros may pad the streams.
  bool start_stream() {
    for (std::string_view in = next_input(); !in.empty(); in = next_input()) {
      const size_t zeros = std::min(in.find_first_not_of('\0'), in.size());
      source_->skip(zeros);
      if (zeros == in.size()) continue;
      source_->peek(128 * kKiB);  // ISA-L needs the whole header in the buffer.
      codec_ = make_codec(compression_, threads_);
      return true;
    }
    return false;
  }

  std::unique_ptr<Lookahead> source_;
  Compression compression_;
  std::string name_;
  int threads_;
  std::unique_ptr<Codec> codec_;
};

}  // namespace

Compression compression_of(std::string_view start) {
  if (start.starts_with("\x1f\x8b")) return Compression::gzip;
  if (start.starts_with("\xfd\x37zXZ\0"sv)) return Compression::xz;
  const bool skippable_frame = start.size() >= 4 && start.substr(1, 3) == "\x2a\x4d\x18";
  if (start.starts_with("\x28\xb5\x2f\xfd") || skippable_frame) return Compression::zstd;
  // "BZh" could begin a name, so the first block's mark, or an empty stream's, must follow.
  if (start.starts_with("BZh") && start.size() >= 10 &&
      (start.substr(4, 6) == "1AY&SY" || start.substr(4, 6) == "\x17\x72\x45\x38\x50\x90")) {
    return Compression::bzip2;
  }
  return Compression::none;
}

Bytes decompress(std::unique_ptr<Lookahead> source, Compression compression, std::string name,
                 int threads) {
  return std::make_unique<Decompressor>(std::move(source), compression, std::move(name), threads);
}

}  // namespace shardscan
