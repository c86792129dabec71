#pragma once

#include <exception>
#include <memory>
#include <optional>
#include <string>

#include "read/io/byte_source.hpp"

struct archive;

namespace shardscan {

/// Whether decompressed bytes begin as a tar or zip archive does. Pass the first 512 or more.
bool begins_archive(std::string_view start);
/// The same, of a regular file.
bool is_archive(const std::string& path);

/// Goes through a tar or zip archive from front to back, and fails if it is damaged or cut short.
class ArchiveCursor {
 public:
  struct Member {
    std::string name;
    u64 entry = 0, bytes = 0;
    /// Where its bytes lie in the archive's file, if they lie there as they are.
    std::optional<u64> offset;
  };

  explicit ArchiveCursor(const std::string& path);

  /// Moves to the next regular file. At the end it checks the rest of the archive.
  std::optional<Member> next();
  [[nodiscard]] bool can_reach(const std::string& path, u64 entry) const {
    return path == path_ && entry >= next_entry_;
  }
  void go_to(u64 entry);
  /// As ByteSource::read, within the current member.
  size_t read(std::span<char> into);

 private:
  void open_compressed_tar();
  void check_end();
  [[noreturn]] void damaged() const;

  std::string path_;
  bool is_zip_ = false;
  /// For a compressed tar, which our own decompressors feed to the library.
  std::unique_ptr<Lookahead> tar_;
  u64 tar_bytes_ = 0;
  std::exception_ptr failure_;
  std::unique_ptr<archive, int (*)(archive*)> archive_;
  u64 next_entry_ = 0;
};

}  // namespace shardscan
