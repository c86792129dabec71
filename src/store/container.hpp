#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <variant>

#include "base/strings.hpp"
#include "comm/comm.hpp"

// The HDF5 container of all stored files: attributes on the root, and one-dimensional datasets that
// each carry a checksum. Nothing in it depends on the ranks that wrote it. docs/stored-files.md has
// the layouts.
namespace shardscan {

using Attributes = std::map<std::string, std::variant<u64, double, std::string>>;

/// What a file is, and the newest version of its layout that this build knows.
struct FileKind {
  const char* name;
  u64 version;
};

class File;
class Output;

/// Rank 0 has the library lay the file out, and every rank writes its own values at their offsets.
/// MPI-IO would do no more for such disjoint ranges, and its implementations fail on long paths and
/// on colons.
class ContainerWriter {
 public:
  /// Collective: creates the file, has `fill` add to it, and puts it in place.
  static void write(Comm& comm, const std::string& path, FileKind kind, Attributes attributes,
                    FunctionRef<void(ContainerWriter&)> fill);

  /// Collective: a dataset of the ranks' values, end to end.
  template <class T>
  void add(const char* name, std::span<const T> values);
  /// As add, for strings padded with zeros to the longest one's length. If that makes them many
  /// times as large, the dataset is deflated.
  void add_padded(const char* name, const Strings& texts);
  /// As add, for where each of a rank's parts ends: the values continue from the ranks before it,
  /// and 0 goes first.
  void add_offsets(const char* name, std::span<const u64> ends);

 private:
  ContainerWriter(Comm& comm, const Output& output, const File* bytes, std::int64_t file)
      : comm_(comm), output_(output), bytes_(bytes), file_(file) {}

  using Produce = FunctionRef<const void*(u64 begin, u64 end)>;
  void add_dataset(const char* name, std::int64_t type, u64 count, Produce produce);
  void add_deflated(const char* name, const Strings& texts, size_t width);
  void write_bytes(u64 offset, std::string_view bytes);

  Comm& comm_;
  const Output& output_;
  /// Null on a rank that does not write.
  const File* bytes_;
  std::int64_t file_;
  static constexpr u64 kHeaderBytes = 8 * kKiB;
  /// Where the datasets so far end in the file.
  u64 end_ = kHeaderBytes;
};

/// Whether the path is a regular file that begins as HDF5 files do.
bool is_hdf5_file(const std::string& path);

/// Each rank opens the file for itself and reads its own slices. Whatever is missing, misshapen or
/// fails its checksum is reported as damage.
class ContainerReader {
 public:
  /// Fails unless shardscan wrote the file.
  explicit ContainerReader(const std::string& path);
  ~ContainerReader();

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const std::string& kind() const { return kind_; }
  /// Fails unless the file is of this kind, and of a version that this build reads.
  void expect(FileKind kind) const;

  /// Whether the root has this attribute or dataset.
  [[nodiscard]] bool has(const char* name) const;
  [[nodiscard]] u64 number(const char* name) const;
  [[nodiscard]] double real(const char* name) const;
  [[nodiscard]] std::string text(const char* name) const;
  [[nodiscard]] u64 length(const char* dataset) const;

  /// Collective: the elements [begin, end). The ranks' ranges must tile the dataset, whose checksum
  /// is then verified; `overlap` further elements are read beside.
  template <class T>
  Array<T> read(Comm& comm, const char* dataset, u64 begin, u64 end, u64 overlap = 0) const;
  /// So many `runs` of elements, `stride` apart. No checksum covers them, so they may only guide
  /// choices that cannot change a result.
  [[nodiscard]] Array<u32> sample(const char* dataset, u64 begin, u64 runs, u64 stride,
                                  u64 length) const;
  /// As read, for what add_offsets wrote: the bounds of the parts [begin, end), ascending.
  Array<u64> read_offsets(Comm& comm, const char* dataset, u64 begin, u64 end) const;
  /// As read, for what add_padded wrote.
  Strings read_padded(Comm& comm, const char* dataset, u64 begin, u64 end) const;
  [[nodiscard]] bool holds_text(const char* dataset) const;

  [[noreturn]] void damaged(std::string_view what) const;

 private:
  struct Open;
  void check_range(Comm& comm, const char* dataset, u64 begin, u64 end, u64 overlap) const;
  void read_elements(const Comm& comm, const char* dataset, std::int64_t type, u64 begin, u64 count,
                     char* elements) const;
  void check_sum(Comm& comm, const char* dataset, u64 own_part) const;

  std::string path_, kind_;
  std::unique_ptr<Open> open_;
};

}  // namespace shardscan
