#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <memory>
#include "base/file.hpp"
#include "comm/comm.hpp"
#include "store/partial_file.hpp"

namespace shardscan {

bool has_extension(std::string_view path, std::string_view extension);
bool names_hdf5(std::string_view path);

/// Fails now if one of `paths` could not be written later, or would replace another of them or one
/// of `inputs`. Empty paths pass.
void check_outputs(Comm& comm, const std::vector<std::string>& paths,
                   const std::vector<std::string>& inputs);

/// Holds back the outputs that this thread finishes while it is the innermost batch, so that a run
/// replaces all of its files or none.
class OutputBatch {
 public:
  explicit OutputBatch(Comm& comm);
  OutputBatch(const OutputBatch&) = delete;
  OutputBatch& operator=(const OutputBatch&) = delete;
  ~OutputBatch();

  /// Collective: puts the files in place, and only then fails if a stream's reader had left.
  void commit();

 private:
  friend class Output;

  Comm& comm_;
  OutputBatch* outer_;
  std::vector<std::unique_ptr<PartialFile>> files_;
  std::string closed_stream_;
};

/// An output that appears whole or not at all: the ranks write a hidden file beside it, which is
/// then renamed. Standard output ("-"), pipes and devices are written in place, by rank 0.
class Output {
 public:
  Output(Comm& comm, const std::string& path);

  [[nodiscard]] bool is_stream() const { return partial_ == nullptr; }
  /// Whether only rank 0 may write: to a stream, or from several nodes to a file system like NFS.
  [[nodiscard]] bool has_one_writer() const { return is_stream() || has_one_writer_; }
  [[nodiscard]] File open() const;
  [[nodiscard]] const std::string& name() const { return name_; }
  /// The path to write to, which exists.
  [[nodiscard]] const std::string& working_path() const { return working_path_; }

  /// Writes to a file from `open`. What a closed pipe does not take is dropped.
  void append(File& file, std::string_view bytes) {
    is_cut_off_ = is_cut_off_ || !file.write(bytes);
  }

  /// Collective: hands the file to the current OutputBatch, or without one puts it in place.
  void commit();

 private:
  Comm& comm_;
  std::string name_, working_path_;
  std::unique_ptr<PartialFile> partial_;
  bool has_one_writer_ = false, is_cut_off_ = false;
};

}  // namespace shardscan
