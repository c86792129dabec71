#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "read/io/byte_source.hpp"

namespace shardscan {

class ArchiveCursor;

/// Where some bytes are: a file, a pipe, standard input ("-"), or a member of an archive.
struct Source {
  enum class Found : u8 { given, in_folder, in_archive };

  std::string path;
  Found found = Found::given;
  /// Its path within the folder or archive that was given; otherwise `path`.
  std::string inner_path;
  /// Pipes and standard input can be opened only once, by rank 0.
  bool can_reopen = false;
  /// Whether its bytes lie as they are in `path`, from `offset` on.
  bool can_seek = false;
  u64 offset = 0, bytes = 0;
  /// Its place among an archive's entries.
  u64 entry = 0;

  /// A hash of the file's inode, size and modification time when it was listed. It is 0 for a pipe
  /// and for a member of an archive.
  u64 stamp = 0;

  static Source of_file(const std::string& path);

  /// For messages.
  [[nodiscard]] std::string name() const;
  /// Without its folders and any compression's ending.
  [[nodiscard]] std::string file_name() const;
  /// In lower case and without the dot or any compression's ending: "csv" for a.CSV.gz.
  [[nodiscard]] std::string extension() const;
  /// `inner_path` without the extension and any compression's ending.
  [[nodiscard]] std::string stem() const;
  /// The keys and values of the Hive partition folders above it, as in src=7/part-0.
  [[nodiscard]] std::vector<std::pair<std::string, std::string>> path_keys() const;
  [[nodiscard]] u64 end() const { return offset + bytes; }

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& path& found& inner_path& can_reopen& can_seek& offset& bytes& entry& stamp;
  }
};

/// Opens sources and counts the bytes that they yield. It keeps its place in an archive, so that
/// members opened one after another take one pass.
class Opener {
 public:
  /// Any thread may open a source that can seek; others belong to the main thread. The opener must
  /// outlive what it returns.
  Bytes open(const Source& source);
  /// The bytes [begin, end) of the file of a source that can seek, which the team reads together.
  Bytes open_range(const Source& source, u64 begin, u64 end, Team team = Team(1));

  u64 take_bytes_read() { return bytes_read_.exchange(0); }

 private:
  Bytes counted(Bytes bytes);

  std::shared_ptr<ArchiveCursor> archive_;
  std::atomic<u64> bytes_read_ = 0;
};

/// The regular file with this path, or with a compression's ending after it.
std::optional<Source> find_file(const std::string& path);

/// For content that may begin with any bytes: it is decompressed only if its name says so.
std::unique_ptr<Lookahead> open_binary(Opener& opener, const Source& source);

}  // namespace shardscan
