#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/file.hpp"
#include "comm/comm.hpp"

namespace shardscan {

bool has_extension(std::string_view path, std::string_view extension);
bool names_hdf5(std::string_view path);

/// Fails now if one of `paths` could not be written later, or would replace another of them or one
/// of `inputs`. Empty paths pass.
void check_outputs(Comm& comm, const std::vector<std::string>& paths,
                   const std::vector<std::string>& inputs);

/// An output that appears whole or not at all: the ranks write a hidden file beside it, which
/// `commit` renames. Standard output ("-"), pipes and devices are written in place, by rank 0.
class Output {
 public:
  Output(Comm& comm, const std::string& path);
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  ~Output();

  [[nodiscard]] bool is_stream() const { return final_path_.empty(); }
  /// Whether only rank 0 may write: to a stream, or from several nodes to a file system like NFS.
  [[nodiscard]] bool has_one_writer() const { return is_stream() || has_one_writer_; }
  [[nodiscard]] File open() const;
  [[nodiscard]] const std::string& name() const { return name_; }
  /// The path to write to, which exists.
  [[nodiscard]] const std::string& working_path() const { return working_path_; }

  /// Collective.
  void commit();

 private:
  Comm& comm_;
  std::string name_, working_path_, final_path_;
  bool has_one_writer_ = false;
};

/// Whether a file name is that of an Output's hidden file.
bool is_unfinished_output(std::string_view name);
/// Deletes the hidden file of the Output being written, if any. Safe in a signal handler.
void remove_unfinished_output() noexcept;

}  // namespace shardscan
