#pragma once

#include <span>
#include <string>
#include <string_view>

#include "base/types.hpp"

namespace shardscan {

/// How a path is shown in messages: "-" is standard input.
std::string input_name(const std::string& path);

/// How the message about a pipe whose reader has left ends.
inline constexpr std::string_view kClosedPipe = "its reader has closed it";

/// Whether this process has opened standard output as a File.
bool has_opened_standard_output();

/// An open file descriptor. Every failure names the file and the system's reason.
class File {
 public:
  /// "-" is standard input.
  static File open_to_read(const std::string& path);
  /// Opens what exists, without truncating it. `name` is for messages.
  static File open_to_write(const std::string& path, std::string name);
  /// Writes where an open descriptor does, and so appends if that does.
  static File duplicate(int descriptor, std::string name);

  File(File&& other) noexcept;
  ~File();

  /// Both return less than was asked for only at the end of the file.
  size_t read(std::span<char> into);
  [[nodiscard]] size_t read_at(u64 offset, std::span<char> into) const;

  /// Returns false if the file is a pipe whose reader has left.
  [[nodiscard]] bool write(std::string_view bytes);
  void write_at(u64 offset, std::string_view bytes) const;
  /// Claims disk space, where the file system can, so that a full disk is found before writing.
  void reserve(u64 offset, u64 bytes) const;
  void resize(u64 bytes) const;
  /// Has the system begin to take these bytes to the disk, so that `finish` waits less.
  void start_sync(u64 offset, u64 bytes) const;
  /// Waits until the data is on the disk, and closes the file. Network file systems report a full
  /// disk or quota only here, and only to a descriptor that was open during the writing.
  void finish();

 private:
  File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}

  int descriptor_;
  std::string name_;
};

}  // namespace shardscan
