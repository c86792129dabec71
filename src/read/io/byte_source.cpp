#include "read/io/byte_source.hpp"

#include <algorithm>
#include <cstring>

#include "base/fail.hpp"
#include "base/file.hpp"

namespace shardscan {

Bytes open_file(const std::string& path) {
  return source_of(
      [file = File::open_to_read(path)](std::span<char> into) mutable { return file.read(into); });
}

Bytes open_range(const std::string& path, u64 begin, u64 end, Team team) {
  return source_of(
      [file = File::open_to_read(path), path, begin, end, team](std::span<char> into) mutable {
        into = into.first(std::min<u64>(into.size(), end - begin));
        team.for_ranges(into.size(), team.grain(into.size(), 64 * kKiB, kGiB),
                        [&](size_t from, size_t to, int) {
                          if (file.read_at(begin + from, into.subspan(from, to - from)) < to - from)
                            fail("{} shrank while it was being read", path);
                        });
        begin += into.size();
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

u64 Lookahead::discard(u64 bytes) {
  u64 done = 0;
  for (size_t got = 1; got > 0 && done < bytes; done += got)
    got = take(std::min<u64>(bytes - done, 256 * kKiB)).size();
  return done;
}

size_t Lookahead::read(std::span<char> into) {
  if (start_ == end_) return exhausted_ ? 0 : source_->read(into);
  const size_t got = peek(0).copy(into.data(), into.size());
  skip(got);
  return got;
}

}  // namespace shardscan
