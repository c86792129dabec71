#include "store/output.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <climits>
#include <filesystem>
#include <random>
#include <set>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "comm/structured.hpp"

namespace shardscan {
namespace {

namespace fs = std::filesystem;

std::array<char, PATH_MAX> unfinished_path;
std::atomic<bool> has_unfinished = false;

bool is_written_in_place(const std::string& path) {
  std::error_code ignored;
  return path == "-" || fs::is_other(fs::status(path, ignored)) || path == "/dev/stdout" ||
         path == "/dev/stderr" || path.starts_with("/dev/fd/");
}

/// Follows links, so that the file is replaced and not the link to it.
fs::path final_path_of(const std::string& path) {
  std::error_code error;
  fs::path target = fs::absolute(path, error);
  constexpr int kMostLinks = 40;
  for (int hop = 0; hop < kMostLinks && fs::is_symlink(target, error); ++hop) {
    target = target.parent_path() / fs::read_symlink(target, error);
  }
  return target;
}

std::string create_beside(const fs::path& target, const std::string& name) {
  struct stat earlier {};
  const bool exists = stat(target.c_str(), &earlier) == 0;
  if (exists && S_ISDIR(earlier.st_mode)) fail("cannot write {}: it is a folder", name);
  if (exists && access(target.c_str(), W_OK) != 0)
    fail("cannot write {}: {}", name, describe_errno());
  if (!exists && errno != ENOENT) fail("cannot write {}: {}", name, describe_errno());
  const fs::path hidden =
      target.parent_path() / fmt::format(".shardscan-{:08x}.partial", std::random_device()());
  const int descriptor = open(hidden.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) fail("cannot write {}: {}", name, describe_errno());
  if (exists) fchmod(descriptor, earlier.st_mode & 0777);
  close(descriptor);
  return hidden;
}

}  // namespace

bool has_extension(std::string_view path, std::string_view extension) {
  return to_lower(path).ends_with(extension);
}

bool names_hdf5(std::string_view path) {
  return has_extension(path, ".h5") || has_extension(path, ".hdf5");
}

void check_outputs(Comm& comm, const std::vector<std::string>& paths,
                   const std::vector<std::string>& inputs) {
  std::set<fs::path> seen;
  for (const std::string& path : paths) {
    if (path.empty()) continue;
    if (comm.rank() == 0 && !is_written_in_place(path)) {
      std::error_code missing;
      for (const std::string& input : inputs) {
        if (fs::equivalent(input == "-" ? "/dev/stdin" : input, path, missing))
          fail_usage("the output {} is also {}", path,
                     input == "-" ? "standard input" : "an input");
      }
      if (!seen.insert(final_path_of(path).lexically_normal()).second)
        fail_usage("{} is named for two outputs", path);
    }
    const Output trial(comm, path);
    if (!trial.is_stream() && access(trial.working_path().c_str(), W_OK) != 0) {
      fail("cannot write {} from rank {}: it must be on a file system that all ranks share", path,
           comm.rank());
    }
    comm.agree();
  }
}

bool is_unfinished_output(std::string_view name) {
  return name.starts_with(".shardscan-") && name.ends_with(".partial");
}

Output::Output(Comm& comm, const std::string& path)
    : comm_(comm), name_(path == "-" ? "standard output" : path) {
  std::vector<std::string> paths{path, ""};
  comm.agree();
  if (comm.rank() == 0 && !is_written_in_place(path)) {
    paths[1] = final_path_of(path);
    paths[0] = create_beside(paths[1], name_);
  }
  broadcast(comm, paths);
  working_path_ = paths[0];
  final_path_ = paths[1];
  if (is_stream()) return;
  unfinished_path[working_path_.copy(unfinished_path.data(), PATH_MAX - 1)] = '\0';
  has_unfinished = true;
}

Output::~Output() {
  if (is_stream()) return;
  if (comm_.rank() == 0) unlink(working_path_.c_str());
  has_unfinished = false;
}

void Output::commit() {
  comm_.agree();
  if (comm_.rank() == 0 && !is_stream() &&
      rename(working_path_.c_str(), final_path_.c_str()) != 0) {
    fail("cannot write {}: {}", name_, describe_errno());
  }
  comm_.agree();
}

void remove_unfinished_output() noexcept {
  if (has_unfinished) unlink(unfinished_path.data());
}

}  // namespace shardscan
