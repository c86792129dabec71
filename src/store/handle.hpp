#pragma once

#include <hdf5.h>

#include <exception>
#include <string>
#include <utility>

#include "base/team.hpp"

// What the container's reader and writer share.
namespace shardscan::hdf5 {

/// Owns an HDF5 identifier of any kind. A negative one stands for a call that failed.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(other.release()) {}
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }
  hid_t release() { return std::exchange(id_, -1); }

 private:
  hid_t id_;
};

/// Keeps the library from printing its own error stack, while this lives.
class Quiet {
 public:
  Quiet() {
    H5Eget_auto2(H5E_DEFAULT, &printer_, &data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  Quiet(const Quiet&) = delete;
  Quiet& operator=(const Quiet&) = delete;
  /// After a failure it stays quiet: a damaged file leaves the library with leaks, of which it
  /// would complain at exit.
  ~Quiet() {
    if (std::uncaught_exceptions() == 0) H5Eset_auto2(H5E_DEFAULT, printer_, data_);
  }

 private:
  H5E_auto2_t printer_ = nullptr;
  void* data_ = nullptr;
};

/// The innermost cause of the last failed call.
std::string last_error();

template <class T>
hid_t type_of() {
  if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
  if constexpr (std::is_same_v<T, std::int64_t>) return H5T_NATIVE_INT64;
  if constexpr (sizeof(T) == 8) return H5T_NATIVE_UINT64;
  if constexpr (sizeof(T) == 4) return H5T_NATIVE_UINT32;
  return H5T_NATIVE_UINT8;
}
Handle string_type(size_t length);

/// File access without locks, which fail on some NFS and Lustre mounts.
Handle file_access();

/// The dataspaces, in memory and in the file, of `count` elements from `first` on.
std::pair<Handle, Handle> select(hid_t dataset, u64 first, u64 count);

/// The most that one call moves. It paces the progress bar.
inline constexpr u64 kMostPerCall = 64 * kMiB;

/// The part of a dataset's checksum that the elements from index `first` on contribute. It is a
/// sum, so ranks can add theirs in any order.
u64 checksum(const Team& team, const void* elements, u64 first, u64 count, size_t element_bytes);

}  // namespace shardscan::hdf5
