#include <zlib.h>
#include "base/atomic.hpp"
#include "base/fail.hpp"
#include "base/file.hpp"
#include "comm/exchange.hpp"
#include "comm/partition.hpp"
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

Handle create_file(const Output& output, const File& bytes, u64 header_bytes,
                   const Attributes& attributes) {
  // The library does not survive failing to write its own headers, so their room is tried first.
  bytes.reserve(0, 2 * header_bytes);
  const Handle access = hdf5::file_access();
  // From the 1.8 format on, the library's own structures carry checksums.
  H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
  // One block holds all headers, ahead of the data.
  H5Pset_meta_block_size(access, header_bytes);
  Handle file(checked(
      H5Fcreate(output.working_path().c_str(), H5F_ACC_TRUNC, timeless(H5P_FILE_CREATE), access),
      output));
  bytes.reserve(0, header_bytes);
  for (const auto& [name, value] : attributes) add_attribute(output, file, name, value);
  return file;
}

/// With nothing written to it. Its room is in one piece, unless it has deflated chunks.
Handle create_dataset(const Output& output, hid_t file, const char* name, hid_t type,
                      hsize_t length, hsize_t chunk_length = 0) {
  const Handle creation = timeless(H5P_DATASET_CREATE);
  H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
  if (chunk_length == 0) {
    H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
  } else {
    H5Pset_chunk(creation, 1, &chunk_length);
    H5Pset_deflate(creation, Z_BEST_SPEED);
  }
  const Handle space(H5Screate_simple(1, &length, nullptr));
  return Handle(
      checked(H5Dcreate2(file, name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT), output));
}

/// A late error may reach only the descriptor that the library wrote through.
void close_file(const Output& output, Handle file) {
  checked(H5Fflush(file, H5F_SCOPE_GLOBAL), output);
  void* descriptor = nullptr;
  checked(H5Fget_vfd_handle(file, H5P_DEFAULT, &descriptor), output);
  File::duplicate(*static_cast<int*>(descriptor), output.name()).finish();
  checked(H5Fclose(file.release()), output);
}

std::string deflated(std::span<const char> bytes) {
  uLongf size = compressBound(bytes.size());
  std::vector<Bytef> room(size);
  if (compress2(room.data(), &size, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size(),
                Z_BEST_SPEED) != Z_OK)
    throw std::bad_alloc();
  return {room.data(), room.data() + size};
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
    std::optional<File> bytes;
    if (comm.rank() == 0 || !output.has_one_writer()) bytes.emplace(output.open());
    Handle file =
        comm.rank() == 0 ? create_file(output, *bytes, kHeaderBytes, attributes) : Handle(-1);
    ContainerWriter writer(comm, output, bytes ? &*bytes : nullptr, file);
    fill(writer);
    if (comm.rank() != 0 && bytes) bytes->finish();
    comm.agree();
    if (comm.rank() != 0) return;
    close_file(output, std::move(file));
    bytes->finish();
  });
  output.commit();
}

/// Collective if the output has one writer.
void ContainerWriter::write_bytes(u64 offset, std::string_view bytes) {
  const Team& team = comm_.team();
  if (!output_.has_one_writer()) {
    bytes_->reserve(offset, bytes.size());
    return team.for_ranges(bytes.size(), team.grain(bytes.size(), kMiB, kGiB),
                           [&](size_t begin, size_t end, int) {
                             bytes_->write_at(offset + begin, bytes.substr(begin, end - begin));
                           });
  }
  const size_t piece =
      std::clamp<size_t>(comm_.buffer_bytes() / (32 * team.size()), 64, 256 * kKiB);
  exchange_records(
      comm_, divide_up(bytes.size(), piece),
      [&](size_t at, Outbox& out) {
        send_text(out, 0, offset + at * piece, bytes.substr(at * piece, piece));
      },
      [&](const Records& records) {
        for (size_t at = 0; at < records.size(); ++at)
          bytes_->write_at(number_in(records[at]), text_in(records[at]));
      });
}

void ContainerWriter::add_dataset(const char* name, hid_t type, u64 count, Produce produce) {
  const u64 first = comm_.sum_before(count), total = comm_.sum(count);
  const size_t element_bytes = H5Tget_size(type);
  const bool is_first_rank = comm_.rank() == 0;
  // The library cannot close a file that it has failed to extend, so that is tried first. Small
  // datasets share 2 KiB blocks.
  if (is_first_rank) bytes_->resize(end_ + total * element_bytes + 4 * kKiB);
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
    write_bytes(start + (first + done) * element_bytes,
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
  const auto [count, bytes] = comm_.sum_pair(texts.size(), texts.bytes.size());
  if (count * width > 4 * bytes + kMiB) return add_deflated(name, texts, width);
  Array<char> padded;
  add_dataset(name, hdf5::string_type(width), texts.size(), [&](u64 begin, u64 end) -> const void* {
    padded = Array<char>((end - begin) * width);
    comm_.team().for_each(end - begin,
                          [&](size_t at) { texts[begin + at].copy(&padded[at * width], width); });
    return padded.data();
  });
}

/// A chunk is deflated by the rank that holds its first row, and written by rank 0, in order.
void ContainerWriter::add_deflated(const char* name, const Strings& texts, size_t width) {
  const Partition rows = Partition::of_counts(comm_, texts.size());
  const u64 length = std::min(rows.total(), divide_up(kMiB / 2, width));
  const u64 end = u64{rows.first()} + rows.count(), first_chunk = divide_up(rows.first(), length);
  std::map<u64, std::string> borrowed;
  exchange_records(
      comm_, std::min(end, first_chunk * length) - rows.first(),
      [&](size_t at, Outbox& out) {
        send_text(out, rows.owner((first_chunk - 1) * length), rows.first() + at, texts[at]);
      },
      [&](const Records& records) {
        for (size_t at = 0; at < records.size(); ++at)
          borrowed.emplace(number_in(records[at]), text_in(records[at]));
      });

  u64 checksum = 0;
  std::vector<std::string> chunks(divide_up(end, length) - first_chunk);
  comm_.team().run(chunks.size(), [&](size_t chunk, int) {
    const u64 first = (first_chunk + chunk) * length,
              count = std::min(length, rows.total() - first);
    std::vector<char> padded(length * width);
    for (u64 row = first; row < first + count; ++row) {
      (row < end ? texts[row - rows.first()] : borrowed.at(row))
          .copy(&padded[(row - first) * width], width);
    }
    fetch_add(checksum, hdf5::checksum(Team(1), padded.data(), first, count, width));
    chunks[chunk] = deflated(padded);
  });

  const bool is_first_rank = comm_.rank() == 0;
  const Handle dataset =
      is_first_rank
          ? create_dataset(output_, file_, name, hdf5::string_type(width), rows.total(), length)
          : Handle(-1);
  const auto write_chunk = [&](hsize_t first_row, std::string_view bytes) {
    bytes_->reserve(end_, bytes.size() + 2 * kHeaderBytes);
    checked(H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, &first_row, bytes.size(), bytes.data()),
            output_);
    hsize_t size = 0;
    checked(H5Fget_filesize(file_, &size), output_);
    end_ = size;
  };
  constexpr u64 kChunksAtOnce = 64;
  for (u64 from = 0; from * length < rows.total(); from += kChunksAtOnce) {
    std::map<u64, std::string> arrived;
    exchange_records(
        comm_, kChunksAtOnce,
        [&](size_t at, Outbox& out) {
          if (const u64 own = from + at - first_chunk; own < chunks.size())
            send_text(out, 0, from + at, chunks[own]);
        },
        [&](const Records& records) {
          for (size_t at = 0; at < records.size(); ++at)
            arrived.emplace(number_in(records[at]), text_in(records[at]));
        });
    for (const auto& [chunk, bytes] : arrived) write_chunk(chunk * length, bytes);
  }
  checksum = comm_.sum(checksum);
  if (is_first_rank) add_attribute(output_, dataset, "checksum", checksum);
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
