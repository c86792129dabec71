#include "store/handle.hpp"

#include "base/atomic.hpp"
#include "store/hash_sums.hpp"

namespace shardscan::hdf5 {

std::string last_error() {
  std::string cause = "unknown HDF5 error";
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* text) {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return herr_t{0};
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &cause);
  return cause.substr(0, cause.find_first_of(":\n"));
}

Handle string_type(size_t length) {
  Handle type(H5Tcopy(H5T_C_S1));
  H5Tset_size(type, std::max<size_t>(length, 1));
  H5Tset_strpad(type, H5T_STR_NULLPAD);
  H5Tset_cset(type, H5T_CSET_UTF8);
  return type;
}

Handle file_access() {
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_fapl_sec2(access);
  H5Pset_sieve_buf_size(access, 4 * kKiB);  // A sample should not read all that lies between.
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  H5Pset_file_locking(access, false, true);
#endif
  return access;
}

std::pair<Handle, Handle> select(hid_t dataset, u64 first, u64 count) {
  const hsize_t start = first, length = count;
  Handle in_file(H5Dget_space(dataset));
  H5Sselect_hyperslab(in_file, H5S_SELECT_SET, &start, nullptr, &length, nullptr);
  return {Handle(H5Screate_simple(1, &length, nullptr)), std::move(in_file)};
}

u64 checksum(const Team& team, const void* elements, u64 first, u64 count, size_t element_bytes) {
  const size_t word_bytes = element_bytes == 8 || element_bytes == 4 ? element_bytes : 1;
  const u64 words = count * element_bytes / word_bytes,
            first_word = first * element_bytes / word_bytes;
  u64 sum = 0;
  team.for_ranges(words, team.light_grain(words), [&](u64 begin, u64 end, int) {
    fetch_add(sum, checksum_of_words(static_cast<const char*>(elements) + begin * word_bytes,
                                     word_bytes, first_word + begin, end - begin));
  });
  return sum;
}

}  // namespace shardscan::hdf5
