#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "base/team.hpp"

namespace shardscan {

class ByteSource {
 public:
  virtual ~ByteSource() = default;
  /// Fills some of `into`, which is not empty, and returns how much: 0 only at the end.
  virtual size_t read(std::span<char> into) = 0;
};
using Bytes = std::unique_ptr<ByteSource>;

/// A source that is one function.
template <class Read>
Bytes source_of(Read read) {
  struct Function final : ByteSource {
    explicit Function(Read function) : read_some(std::move(function)) {}
    size_t read(std::span<char> into) override { return read_some(into); }
    Read read_some;
  };
  return std::make_unique<Function>(std::move(read));
}

/// A whole file, a pipe, or standard input ("-").
Bytes open_file(const std::string& path);
/// The bytes [begin, end) of a regular file. The team's threads share each read.
Bytes open_range(const std::string& path, u64 begin, u64 end, Team team = Team(1));
/// Bytes in memory, which must outlive the source.
Bytes open_memory(std::string_view bytes);

/// A buffered source, whose next bytes can be seen without being consumed.
class Lookahead final : public ByteSource {
 public:
  explicit Lookahead(Bytes source) : source_(std::move(source)) {}

  /// All that is buffered, which is at least `bytes` unless the source ends first. The view lasts
  /// until the next peek or read.
  std::string_view peek(size_t bytes);
  /// Whether a peek has reached the end of the source. Some bytes may still be buffered.
  [[nodiscard]] bool exhausted() const { return exhausted_; }
  /// `bytes` must not exceed what is buffered.
  void skip(size_t bytes) { start_ += bytes; }
  /// Peeks at and skips `bytes`, or fewer at the end.
  std::string_view take(size_t bytes) {
    const std::string_view taken = peek(bytes).substr(0, bytes);
    skip(taken.size());
    return taken;
  }
  /// Passes over any number of bytes, and returns how many there were.
  u64 discard(u64 bytes);

  size_t read(std::span<char> into) override;

 private:
  Bytes source_;
  Array<char> buffer_ = Array<char>::uninitialized();
  size_t start_ = 0, end_ = 0;
  bool exhausted_ = false;
};

}  // namespace shardscan
