#include "base/fail.hpp"
#include "base/file.hpp"
#include "comm/exchange.hpp"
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

Handle create_file(const Output& output, u64 header_bytes, const Attributes& attributes) {
  // The library does not survive failing to write its own headers, so their room is tried first.
  output.open().reserve(0, 2 * header_bytes);
  const Handle access = hdf5::file_access();
  // From the 1.8 format on, the library's own structures carry checksums.
  H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
  // One block holds all headers, ahead of the data.
  H5Pset_meta_block_size(access, header_bytes);
  Handle file(checked(
      H5Fcreate(output.working_path().c_str(), H5F_ACC_TRUNC, timeless(H5P_FILE_CREATE), access),
      output));
  output.open().reserve(0, header_bytes);
  for (const auto& [name, value] : attributes) add_attribute(output, file, name, value);
  return file;
}

/// With its room in one piece, and nothing written there.
Handle create_dataset(const Output& output, hid_t file, const char* name, hid_t type,
                      hsize_t length) {
  const Handle creation = timeless(H5P_DATASET_CREATE);
  H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
  const Handle space(H5Screate_simple(1, &length, nullptr));
  return Handle(
      checked(H5Dcreate2(file, name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT), output));
}

/// Collective if the output has one writer.
void write_bytes(Comm& comm, const Output& output, u64 offset, std::string_view bytes) {
  if (!output.has_one_writer()) {
    const File file = output.open();
    file.reserve(offset, bytes.size());
    return comm.team().for_ranges(bytes.size(), comm.team().grain(bytes.size(), kMiB, kGiB),
                                  [&](size_t begin, size_t end, int) {
                                    file.write_at(offset + begin, bytes.substr(begin, end - begin));
                                  });
  }
  const size_t piece =
      std::clamp<size_t>(comm.buffer_bytes() / (32 * comm.team().size()), 64, 256 * kKiB);
  std::optional<File> file;
  if (comm.rank() == 0) file.emplace(output.open());
  exchange_records(
      comm, divide_up(bytes.size(), piece),
      [&](size_t at, Outbox& out) {
        send_text(out, 0, offset + at * piece, bytes.substr(at * piece, piece));
      },
      [&](const Records& records) {
        for (size_t at = 0; at < records.size(); ++at)
          file->write_at(number_in(records[at]), text_in(records[at]));
      });
}

}  // namespace

void ContainerWriter::write(Comm& comm, const std::string& path, FileKind kind,
                            Attributes attributes, FunctionRef<void(ContainerWriter&)> fill) {
  const hdf5::Quiet quiet;
  Output output(comm, path);
  if (output.is_stream()) fail("cannot write {}: HDF5 needs a regular file", output.name());
  attributes["shardscan"] = kind.name;
  attributes["version"] = kind.version;
  // Agreeing on a failure before `output` goes keeps the other ranks from missing its file.
  comm.together([&] {
    Handle file = comm.rank() == 0 ? create_file(output, kHeaderBytes, attributes) : Handle(-1);
    ContainerWriter writer(comm, output, file);
    fill(writer);
    if (comm.rank() != 0 && !output.has_one_writer()) output.open().sync();
    comm.agree();
    if (comm.rank() != 0) return;
    checked(H5Fclose(file.release()), output);
    output.open().sync();
  });
  output.commit();
}

void ContainerWriter::add_dataset(const char* name, hid_t type, u64 count, Produce produce) {
  const u64 first = comm_.sum_before(count), total = comm_.sum(count);
  const size_t element_bytes = H5Tget_size(type);
  const bool is_first_rank = comm_.rank() == 0;
  // The library cannot close a file that it has failed to extend, so that is tried first. Small
  // datasets share 2 KiB blocks.
  if (is_first_rank) output_.open().resize(end_ + total * element_bytes + 4 * kKiB);
  const Handle dataset =
      is_first_rank ? create_dataset(output_, file_, name, type, total) : Handle(-1);
  const u64 start = comm_.sum(is_first_rank && total > 0 ? H5Dget_offset(dataset) : 0);
  end_ = std::max(end_, start + total * element_bytes);

  u64 checksum = 0;
  comm_.reporter().begin("writing", count);
  const u64 step =
      std::max<u64>(1, std::min(hdf5::kMostPerCall, comm_.buffer_bytes()) / element_bytes);
  const u64 reach = output_.has_one_writer() ? comm_.max(count) : count;
  for (u64 done = 0; done < reach; done += step) {
    const u64 length = std::min(step, count - std::min(count, done));
    const void* elements = length == 0 ? nullptr : produce(done, done + length);
    write_bytes(comm_, output_, start + (first + done) * element_bytes,
                {static_cast<const char*>(elements), length * element_bytes});
    checksum += hdf5::checksum(comm_.team(), elements, first + done, length, element_bytes);
    comm_.reporter().advance(length);
  }
  checksum = comm_.sum(checksum);
  if (is_first_rank) add_attribute(output_, dataset, "checksum", checksum);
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
