#include "io/text/byte_source.hpp"

#include <algorithm>
#include <cstring>

#include "base/fail.hpp"
#include "io/file.hpp"

namespace shardscan {
namespace {

/// A source that is one function.
template <class Read>
Bytes source_of(Read read) {
  struct Source final : ByteSource {
    explicit Source(Read function) : read_some(std::move(function)) {}
    size_t read(std::span<char> into) override { return read_some(into); }
    Read read_some;
  };
  return std::make_unique<Source>(std::move(read));
}

}  // namespace

Bytes open_file(const std::string& path, u64* counter) {
  return source_of([file = File::open_to_read(path), counter](std::span<char> into) mutable {
    const size_t got = file.read(into);
    if (counter != nullptr) *counter += got;
    return got;
  });
}

Bytes open_range(const std::string& path, u64 begin, u64 end, u64* counter, Team team) {
  return source_of([file = File::open_to_read(path), path, begin, end, counter,
                    team](std::span<char> into) mutable {
    into = into.first(std::min<u64>(into.size(), end - begin));
    team.for_ranges(into.size(), team.grain(into.size(), 64 * kKiB, kGiB),
                    [&](size_t from, size_t to, int) {
                      if (file.read_at(begin + from, into.subspan(from, to - from)) < to - from)
                        fail("{} shrank while it was being read", path);
                    });
    begin += into.size();
    if (counter != nullptr) *counter += into.size();
    return into.size();
  });
}

Bytes open_memory(std::string_view bytes) {
  return source_of([bytes](std::span<char> into) mutable {
    const size_t got = bytes.copy(into.data(), into.size());
    bytes.remove_prefix(got);
    return got;
  });
}

std::string_view Lookahead::peek(size_t bytes) {
  if (end_ - start_ < bytes && !exhausted_) {
    if (start_ > 0) std::memmove(buffer_.data(), buffer_.data() + start_, end_ - start_);
    end_ -= start_;
    start_ = 0;
    while (end_ < bytes && !exhausted_) {
      // A huge request grows the buffer only with what arrives.
      if (end_ == buffer_.size()) buffer_.resize(std::min(bytes, std::max(4 * end_, 16 * kMiB)));
      const size_t got = source_->read({&buffer_[end_], buffer_.size() - end_});
      exhausted_ = got == 0;
      end_ += got;
    }
  }
  return {buffer_.data() + start_, end_ - start_};
}

size_t Lookahead::read(std::span<char> into) {
  if (start_ == end_) return exhausted_ ? 0 : source_->read(into);
  const size_t got = peek(0).copy(into.data(), into.size());
  skip(got);
  return got;
}

}  // namespace shardscan
