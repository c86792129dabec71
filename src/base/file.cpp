#include "base/file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <utility>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace shardscan {
namespace {

std::atomic<bool> standard_output_is_opened = false;

/// Repeats step(done) until `size` bytes have moved or it moves none.
template <class Step>
size_t move_bytes(size_t size, const char* verb, const std::string& name, const Step& step) {
  size_t done = 0;
  while (done < size) {
    const ssize_t moved = step(done);
    if (moved == 0) break;
    if (moved < 0 && errno != EINTR) fail("cannot {} {}: {}", verb, name, describe_errno());
    if (moved > 0) done += moved;
  }
  return done;
}

}  // namespace

std::string input_name(const std::string& path) { return path == "-" ? "standard input" : path; }

File File::open_to_read(const std::string& path) {
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) fail("cannot read {}: {}", input_name(path), describe_errno());
  return {descriptor, input_name(path)};
}

File File::open_to_write(const std::string& path, std::string name) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_CLOEXEC);
  if (descriptor < 0) fail("cannot write {}: {}", name, describe_errno());
  return {descriptor, std::move(name)};
}

File File::duplicate(int descriptor, std::string name) {
  const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
  if (copy < 0) fail("cannot write {}: {}", name, describe_errno());
  if (descriptor == STDOUT_FILENO) standard_output_is_opened = true;
  return {copy, std::move(name)};
}

bool has_opened_standard_output() { return standard_output_is_opened; }

File::File(File&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)), name_(std::move(other.name_)) {}

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
}

size_t File::read(std::span<char> into) {
  return move_bytes(into.size(), "read", name_, [&](size_t done) {
    return ::read(descriptor_, &into[done], into.size() - done);
  });
}

size_t File::read_at(u64 offset, std::span<char> into) const {
  return move_bytes(into.size(), "read", name_, [&](size_t done) {
    return pread(descriptor_, &into[done], into.size() - done, static_cast<off_t>(offset + done));
  });
}

bool File::write(std::string_view bytes) {
  return bytes.size() == move_bytes(bytes.size(), "write", name_, [&](size_t done) {
           const ssize_t moved = ::write(descriptor_, &bytes[done], bytes.size() - done);
           return moved < 0 && errno == EPIPE ? 0 : moved;
         });
}

void File::write_at(u64 offset, std::string_view bytes) const {
  move_bytes(bytes.size(), "write", name_, [&](size_t done) {
    return pwrite(descriptor_, &bytes[done], bytes.size() - done,
                  static_cast<off_t>(offset + done));
  });
}

void File::reserve(u64 offset, u64 bytes) const {
  if (bytes == 0) return;
  if (fallocate(descriptor_, 0, static_cast<off_t>(offset), static_cast<off_t>(bytes)) == 0) return;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) {
    fail("cannot write {}: {}", name_, describe_errno());
  }
}

void File::resize(u64 bytes) const {
  if (ftruncate(descriptor_, static_cast<off_t>(bytes)) != 0)
    fail("cannot write {}: {}", name_, describe_errno());
}

void File::start_sync(u64 offset, u64 bytes) const {
  // Any failure shows in `finish`.
  sync_file_range(descriptor_, static_cast<off_t>(offset), static_cast<off_t>(bytes),
                  SYNC_FILE_RANGE_WRITE);
}

void File::finish() {
  const bool is_synced = fdatasync(descriptor_) == 0 || errno == EINVAL || errno == EROFS;
  if (!is_synced || (close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR))
    fail("cannot write {}: {}", name_, describe_errno());
}

}  // namespace shardscan
