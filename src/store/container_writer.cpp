#include "base/fail.hpp"
#include "base/file.hpp"
#include "store/container.hpp"
#include "store/handle.hpp"
#include "store/output.hpp"

namespace shardscan {
namespace {

using hdf5::Handle;

template <class Status>
Status checked(Status status, const Output& output) {
  if (status < 0) fail("cannot write {}: {}", output.name(), hdf5::last_error());
  return status;
}

void add_attribute(const Output& output, hid_t object, const std::string& name,
                   const Attributes::mapped_type& value) {
  const auto write = [&](hid_t type, const void* data) {
    const Handle scalar(H5Screate(H5S_SCALAR));
    const Handle attribute(
        checked(H5Acreate2(object, name.c_str(), type, scalar, H5P_DEFAULT, H5P_DEFAULT), output));
    checked(H5Awrite(attribute, type, data), output);
  };
  if (const auto* text = std::get_if<std::string>(&value)) {
    write(hdf5::string_type(text->size()), text->c_str());
  } else if (const auto* real = std::get_if<double>(&value)) {
    write(H5T_NATIVE_DOUBLE, real);
  } else {
    write(H5T_NATIVE_UINT64, &std::get<u64>(value));
  }
}

/// Without time stamps, equal contents give equal bytes.
Handle timeless(hid_t property_class) {
  Handle properties(H5Pcreate(property_class));
  H5Pset_obj_track_times(properties, false);
  return properties;
}

}  // namespace

void ContainerWriter::write(Comm& comm, const std::string& path, FileKind kind,
                            Attributes attributes, FunctionRef<void(ContainerWriter&)> fill) {
  const hdf5::Quiet quiet;
  Output output(comm, path);
  if (output.is_stream()) fail("cannot write {}: HDF5 needs a regular file", output.name());
  // The library does not survive failing to write its own headers, so their room is tried first.
  if (comm.rank() == 0)
    File::open_to_write(output.working_path(), path).reserve(0, 2 * kHeaderBytes);
  const Handle access = hdf5::file_access();
  // From the 1.8 format on, the library's own structures carry checksums.
  H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
  // One block holds all headers, ahead of the data.
  H5Pset_meta_block_size(access, kHeaderBytes);
  attributes["shardscan"] = kind.name;
  attributes["version"] = kind.version;
  comm.agree();
  checked(H5Pset_fapl_mpio(access, comm.handle(), MPI_INFO_NULL), output);
  Handle file(checked(
      H5Fcreate(output.working_path().c_str(), H5F_ACC_TRUNC, timeless(H5P_FILE_CREATE), access),
      output));
  // Closing is collective, so no rank may unwind past `file` before all know of a failure.
  comm.together([&] {
    File::open_to_write(output.working_path(), path).reserve(0, kHeaderBytes);
    for (const auto& [name, value] : attributes) add_attribute(output, file, name, value);
    ContainerWriter writer(comm, output, file);
    fill(writer);
  });
  comm.together([&] {
    checked(H5Fclose(file.release()), output);
    File::open_to_write(output.working_path(), path).sync();
  });
  output.commit();
}

void ContainerWriter::add_dataset(const char* name, hid_t type, u64 count, Produce produce) {
  const u64 first = comm_.sum_before(count);
  const hsize_t total = comm_.sum(count);
  const size_t element_bytes = H5Tget_size(type);
  // The room is claimed before the library counts on it: MPI-IO reports a full disk poorly, and
  // HDF5 cannot close a file that it has failed to extend. Small datasets share 2 KiB blocks.
  File::open_to_write(output_.working_path(), output_.name())
      .reserve(end_ + first * element_bytes, count * element_bytes + 4 * kKiB);
  comm_.agree();

  const Handle creation = timeless(H5P_DATASET_CREATE);
  H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
  const Handle space(H5Screate_simple(1, &total, nullptr));
  const Handle dataset(
      checked(H5Dcreate2(file_, name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT), output_));

  if (total > 0) end_ = std::max<u64>(end_, H5Dget_offset(dataset) + total * element_bytes);
  u64 checksum = 0;
  comm_.together([&] {
    comm_.reporter().begin("writing", count);
    const u64 step =
        std::max<u64>(1, std::min(hdf5::kMostPerCall, comm_.buffer_bytes()) / element_bytes);
    for (u64 done = 0; done < count; done += step) {
      const u64 length = std::min(step, count - done);
      const void* elements = produce(done, done + length);
      const auto [in_memory, in_file] = hdf5::select(dataset, first + done, length);
      checked(H5Dwrite(dataset, type, in_memory, in_file, H5P_DEFAULT, elements), output_);
      checksum += hdf5::checksum(comm_.team(), elements, first + done, length, element_bytes);
      comm_.reporter().advance(length);
    }
  });
  add_attribute(output_, dataset, "checksum", comm_.sum(checksum));
}

template <class T>
void ContainerWriter::add(const char* name, std::span<const T> values) {
  add_dataset(name, hdf5::type_of<T>(), values.size(),
              [&](u64 begin, u64) -> const void* { return &values[begin]; });
}
template void ContainerWriter::add(const char*, std::span<const char>);
template void ContainerWriter::add(const char*, std::span<const u8>);
template void ContainerWriter::add(const char*, std::span<const u32>);
template void ContainerWriter::add(const char*, std::span<const u64>);
template void ContainerWriter::add(const char*, std::span<const std::int64_t>);
template void ContainerWriter::add(const char*, std::span<const double>);

void ContainerWriter::add_padded(const char* name, const Strings& texts) {
  const size_t width = std::max<u64>(
      1, comm_.max(comm_.team().max(texts.size(), [&](size_t at) { return texts[at].size(); })));
  Array<char> padded;
  add_dataset(name, hdf5::string_type(width), texts.size(), [&](u64 begin, u64 end) -> const void* {
    padded = Array<char>((end - begin) * width);
    comm_.team().for_each(end - begin,
                          [&](size_t at) { texts[begin + at].copy(&padded[at * width], width); });
    return padded.data();
  });
}

void ContainerWriter::add_offsets(const char* name, std::span<const u64> ends) {
  const u64 before = comm_.sum_before(ends.empty() ? 0 : ends.back());
  const u64 lead = comm_.rank() == 0 ? 1 : 0;
  Array<u64> shifted;
  add_dataset(name, H5T_NATIVE_UINT64, lead + ends.size(), [&](u64 begin, u64 end) -> const void* {
    shifted = comm_.team().tabulate<u64>(end - begin, [&](u64 at) {
      return begin + at < lead ? 0 : before + ends[begin + at - lead];
    });
    return shifted.data();
  });
}

}  // namespace shardscan
