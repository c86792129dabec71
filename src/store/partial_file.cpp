#include "store/partial_file.hpp"
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <array>
#include <atomic>
#include <climits>
#include <random>
#include "base/fail.hpp"
#include "base/text.hpp"

namespace shardscan {
namespace {

constexpr std::string_view kPartialPrefix = ".shardscan-", kPartialSuffix = ".partial";

/// A path in memory that a signal handler may read.
struct PathSlot {
  std::atomic<bool> is_taken, is_filled;
  std::array<char, PATH_MAX> path;
};
std::array<PathSlot, 16> path_slots;

/// The lock lasts until this very descriptor is closed. Returns 0 or the reason for failing.
int lock_whole_file(int descriptor) {
  struct flock lock {};
  lock.l_type = F_WRLCK;
  return fcntl(descriptor, F_OFD_SETLK, &lock) == 0 ? 0 : errno;
}

bool is_held_by_another(int lock_error) { return lock_error == EAGAIN || lock_error == EACCES; }

}  // namespace

PartialFile::PartialFile(const std::filesystem::path& target, std::string name)
    : target_(target), name_(std::move(name)) {
  struct stat earlier {};
  const bool exists = stat(target.c_str(), &earlier) == 0;
  if (exists && S_ISDIR(earlier.st_mode)) fail("cannot write {}: it is a folder", name_);
  if (exists ? access(target.c_str(), W_OK) != 0 : errno != ENOENT)
    fail("cannot write {}: {}", name_, describe_errno());
  // Another job's clean-up may take the file between its creation and its lock.
  while (true) {
    path_ = target.parent_path() /
            fmt::format("{}{:08x}{}", kPartialPrefix, std::random_device()(), kPartialSuffix);
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ < 0) fail("cannot write {}: {}", name_, describe_errno());
    if (!is_held_by_another(lock_whole_file(descriptor_)) && access(path_.c_str(), F_OK) == 0)
      break;
    close(descriptor_);
  }
  if (exists) fchmod(descriptor_, earlier.st_mode & 0777);
  register_for_signals();
}

PartialFile::PartialFile(std::string path) : path_(std::move(path)) { register_for_signals(); }

void PartialFile::register_for_signals() {
  for (PathSlot& slot : path_slots) {
    if (slot.is_taken.exchange(true)) continue;
    slot.path[path_.copy(slot.path.data(), PATH_MAX - 1)] = '\0';
    slot.is_filled = true;
    slot_ = static_cast<int>(&slot - path_slots.data());
    return;
  }
}

PartialFile::~PartialFile() {
  if (descriptor_ >= 0) {
    unlink(path_.c_str());
    close(descriptor_);
  }
  if (slot_ < 0) return;
  path_slots[slot_].is_filled = false;
  path_slots[slot_].is_taken = false;
}

void PartialFile::put_in_place() const {
  if (descriptor_ >= 0 && rename(path_.c_str(), target_.c_str()) != 0)
    fail("cannot write {}: {}", name_, describe_errno());
}

void remove_abandoned_files(const std::filesystem::path& folder) {
  // Where the file system has no locks, only its age tells.
  constexpr std::time_t kDay = 86400;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with(kPartialPrefix) || !name.ends_with(kPartialSuffix)) continue;
    const int descriptor = open(entry.path().c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor < 0) continue;
    const int error = lock_whole_file(descriptor);
    struct stat status {};
    if (error == 0 || (!is_held_by_another(error) && fstat(descriptor, &status) == 0 &&
                       status.st_mtime + kDay < std::time(nullptr)))
      unlink(entry.path().c_str());
    close(descriptor);
  }
}

void remove_own_partial_files() noexcept {
  for (const PathSlot& slot : path_slots) {
    if (slot.is_filled) unlink(slot.path.data());
  }
}

}  // namespace shardscan
