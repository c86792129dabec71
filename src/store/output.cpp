#include "store/output.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <filesystem>
#include <optional>
#include <set>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "comm/session.hpp"
#include "comm/structured.hpp"

namespace shardscan {
namespace {

namespace fs = std::filesystem;

thread_local OutputBatch* current_batch = nullptr;

constexpr int kMostLinks = 40;

/// The descriptor that a path stands for. Opening such a path anew would start a log from the top,
/// and replacing it would lose the log.
std::optional<int> descriptor_named_by(const std::string& path) {
  if (path == "-") return STDOUT_FILENO;
  std::error_code error;
  fs::path step = fs::absolute(path, error);
  for (int hop = 0; hop < kMostLinks; ++hop) {
    const auto number = parse_unsigned(step.filename().string());
    if (number && *number <= INT_MAX && fs::equivalent(step.parent_path(), "/proc/self/fd", error))
      return static_cast<int>(*number);
    if (!fs::is_symlink(step, error)) break;
    step = step.parent_path() / fs::read_symlink(step, error);
  }
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
    if (!names_hdf5(path) && fs::is_regular_file(path, error) &&
        fs::equivalent(path, fmt::format("/proc/self/fd/{}", descriptor), error))
      return descriptor;
  }
  return std::nullopt;
}

bool is_written_in_place(const std::string& path) {
  std::error_code ignored;
  return descriptor_named_by(path) || fs::is_other(fs::status(path, ignored));
}

void check_in_place(const std::string& path, const std::string& name) {
  if (names_hdf5(path)) fail("cannot write {}: HDF5 needs a regular file", name);
  const auto descriptor = descriptor_named_by(path);
  if (!descriptor) {
    if (access(path.c_str(), W_OK) != 0) fail("cannot write {}: {}", name, describe_errno());
    return;
  }
  const int flags = fcntl(*descriptor, F_GETFL);
  if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY || is_descriptor_of_mpi(*descriptor)) {
    fail(
        "cannot write {}: it is not open for writing, as mpirun and srun pass on only standard "
        "output; write to - and pipe that, or name a file, which a .gz ending compresses",
        name);
  }
}

/// Whether nodes that write different bytes of one page may undo each other's writes.
bool caches_pages_incoherently(const std::string& path) {
  constexpr std::array<u32, 7> kTypes{
      NFS_SUPER_MAGIC,       SMB_SUPER_MAGIC, 0xFF534D42 /* CIFS */, 0xFE534D42 /* SMB2 */,
      0x65735546 /* FUSE */, V9FS_MAGIC,      AFS_SUPER_MAGIC};
  struct statfs system {};
  return statfs(path.c_str(), &system) != 0 ||
         std::ranges::count(kTypes, static_cast<u32>(system.f_type)) > 0;
}

bool needs_one_writer(Comm& comm, const std::string& path) {
  const char* const setting = std::getenv("SHARDSCAN_WRITERS");
  const std::string_view writers = setting == nullptr ? "auto" : setting;
  if (!is_among(writers, "auto one all"))
    fail_usage("SHARDSCAN_WRITERS must be auto, one or all, not {}", excerpt(writers));
  const bool spans_nodes = std::cmp_less(comm.sum_on_node(1), comm.size());
  return comm.any(writers == "one" ||
                  (writers == "auto" && spans_nodes && caches_pages_incoherently(path)));
}

/// Follows links, so that the file is replaced and not the link to it.
fs::path final_path_of(const std::string& path) {
  std::error_code error;
  fs::path target = fs::absolute(path, error);
  for (int hop = 0; hop < kMostLinks && fs::is_symlink(target, error); ++hop) {
    target = target.parent_path() / fs::read_symlink(target, error);
  }
  return target;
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
    if (comm.rank() == 0 && path != "-") {
      std::error_code missing;
      for (const std::string& input : inputs) {
        if (fs::is_regular_file(path, missing) &&
            fs::equivalent(input == "-" ? "/dev/stdin" : input, path, missing))
          fail_usage("the output {} is also {}", path,
                     input == "-" ? "standard input" : "an input");
      }
      if (!is_written_in_place(path) && !seen.insert(final_path_of(path).lexically_normal()).second)
        fail_usage("{} is named for two outputs", path);
    }
    const Output trial(comm, path);
    if (!trial.has_one_writer() && access(trial.working_path().c_str(), W_OK) != 0) {
      fail("cannot write {} from rank {}: it must be on a file system that all ranks share", path,
           comm.rank());
    }
    comm.agree();
  }
}

OutputBatch::OutputBatch(Comm& comm) : comm_(comm), outer_(std::exchange(current_batch, this)) {}

OutputBatch::~OutputBatch() { current_batch = outer_; }

void OutputBatch::commit() {
  comm_.agree();
  for (const std::unique_ptr<PartialFile>& file : files_) file->put_in_place();
  if (!closed_stream_.empty()) fail("cannot write {}: {}", closed_stream_, kClosedPipe);
  comm_.agree();
  files_.clear();
}

Output::Output(Comm& comm, const std::string& path)
    : comm_(comm), name_(path == "-" ? "standard output" : path), working_path_(path) {
  has_one_writer_ = needs_one_writer(comm, final_path_of(path).parent_path());
  if (comm.rank() == 0 && is_written_in_place(path)) {
    check_in_place(path, name_);
  } else if (comm.rank() == 0) {
    partial_ = std::make_unique<PartialFile>(final_path_of(path), name_);
    working_path_ = partial_->path();
  }
  broadcast(comm, working_path_);
  if (comm.rank() != 0 && working_path_ != path)
    partial_ = std::make_unique<PartialFile>(working_path_);
}

File Output::open() const {
  const auto descriptor = is_stream() ? descriptor_named_by(working_path_) : std::nullopt;
  return descriptor ? File::duplicate(*descriptor, name_)
                    : File::open_to_write(working_path_, name_);
}

void Output::commit() {
  const auto own = current_batch == nullptr ? std::make_unique<OutputBatch>(comm_) : nullptr;
  OutputBatch& batch = *current_batch;
  if (partial_) batch.files_.push_back(std::move(partial_));
  if (is_cut_off_) batch.closed_stream_ = name_;
  if (own) own->commit();
}

}  // namespace shardscan
