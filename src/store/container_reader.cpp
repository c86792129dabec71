#include <array>
#include <filesystem>

#include "base/fail.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "store/container.hpp"
#include "store/handle.hpp"

namespace shardscan {
namespace {

using hdf5::Handle;

/// A scalar attribute, or a negative handle.
Handle open_attribute(hid_t object, const char* name) {
  Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
  const bool scalar =
      attribute >= 0 && H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) == 1;
  return scalar ? std::move(attribute) : Handle(-1);
}

template <class Number>
Number read_number(const ContainerReader& file, hid_t object, const char* name) {
  Number value = 0;
  if (H5Aread(open_attribute(object, name), hdf5::type_of<Number>(), &value) < 0) {
    file.damaged(fmt::format("the attribute '{}' cannot be read", name));
  }
  return value;
}

}  // namespace

struct ContainerReader::Open {
  explicit Open(const std::string& path)
      : file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, hdf5::file_access())) {}

  hdf5::Quiet quiet;
  Handle file;
};

bool is_hdf5_file(const std::string& path) {
  std::error_code missing;
  if (!std::filesystem::is_regular_file(path, missing)) return false;
  std::array<char, 4> start{};
  return File::open_to_read(path).read(start) == 4 &&
         std::string_view(start.data(), 4) == "\x89HDF";
}

ContainerReader::ContainerReader(const std::string& path)
    : path_(path), open_(std::make_unique<Open>(path)) {
  if (open_->file < 0) damaged("it cannot be opened as HDF5");
  const htri_t ours = H5Aexists(open_->file, "shardscan");
  if (ours == 0) fail("{} is an HDF5 file, but not one that shardscan wrote", path);
  kind_ = text("shardscan");
}

ContainerReader::~ContainerReader() = default;

void ContainerReader::damaged(std::string_view what) const {
  fail("{} is damaged or cut short: {}", path_, what);
}

void ContainerReader::expect(FileKind kind) const {
  if (kind_ != kind.name)
    fail("{} holds a shardscan {}, not a {}", path_, excerpt(kind_), kind.name);
  const u64 version = number("version");
  if (version == 0) damaged("its version is 0");
  if (version > kind.version) {
    fail("{} has format version {}, and this shardscan reads up to version {}: use a newer one",
         path_, version, kind.version);
  }
}

bool ContainerReader::has(const char* name) const {
  const htri_t attribute = H5Aexists(open_->file, name),
               link = H5Lexists(open_->file, name, H5P_DEFAULT);
  if (attribute < 0 || link < 0) damaged("its table of contents cannot be read");
  return attribute > 0 || link > 0;
}

u64 ContainerReader::number(const char* name) const {
  return read_number<u64>(*this, open_->file, name);
}

double ContainerReader::real(const char* name) const {
  return read_number<double>(*this, open_->file, name);
}

std::string ContainerReader::text(const char* name) const {
  const Handle attribute = open_attribute(open_->file, name);
  const Handle type(H5Aget_type(attribute));
  std::string value(type >= 0 ? H5Tget_size(type) : 0, '\0');
  if (H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) != 0 ||
      H5Aread(attribute, type, value.data()) < 0) {
    damaged(fmt::format("the attribute '{}' cannot be read", name));
  }
  return value.substr(0, value.find('\0'));
}

u64 ContainerReader::length(const char* dataset) const {
  const Handle data(H5Dopen2(open_->file, dataset, H5P_DEFAULT));
  const Handle space(H5Dget_space(data));
  if (H5Sget_simple_extent_ndims(space) != 1) damaged(fmt::format("/{} cannot be read", dataset));
  return H5Sget_simple_extent_npoints(space);
}

bool ContainerReader::holds_text(const char* dataset) const {
  const Handle data(H5Dopen2(open_->file, dataset, H5P_DEFAULT));
  return H5Tget_class(Handle(H5Dget_type(data))) == H5T_STRING;
}

void ContainerReader::check_range(Comm& comm, const char* dataset, u64 begin, u64 end,
                                  u64 overlap) const {
  if (begin > end || end + overlap > length(dataset) || comm.sum(end - begin) != length(dataset))
    damaged(fmt::format("/{} has the wrong length", dataset));
  comm.reporter().begin("loading", end + overlap - begin);
}

void ContainerReader::read_elements(const Comm& comm, const char* dataset, hid_t type, u64 begin,
                                    u64 count, char* elements) const {
  const Handle data(H5Dopen2(open_->file, dataset, H5P_DEFAULT));
  const size_t element_bytes = H5Tget_size(type);
  const u64 step = std::max<u64>(1, hdf5::kMostPerCall / element_bytes);
  // The library serves one thread at a time, so a dataset that is one run of bytes, as ours are
  // unless a tool has repacked them, is read without it.
  const haddr_t address = H5Dget_offset(data);
  const bool is_contiguous =
      address != HADDR_UNDEF && H5Tequal(Handle(H5Dget_type(data)), type) > 0;
  if (is_contiguous) {
    const File file = File::open_to_read(path_);
    const u64 bytes = count * element_bytes, first = address + begin * element_bytes;
    comm.team().for_ranges(
        bytes, comm.team().grain(bytes, 256 * kKiB, 8 * kMiB), [&](u64 from, u64 to, int) {
          if (file.read_at(first + from, {elements + from, to - from}) < to - from)
            damaged(fmt::format("/{} cannot be read", dataset));
          comm.reporter().advance((to - from) / element_bytes);
        });
  }
  for (u64 done = 0; done < count && !is_contiguous; done += step) {
    const auto [in_memory, in_file] =
        hdf5::select(data, begin + done, std::min(step, count - done));
    if (H5Dread(data, type, in_memory, in_file, H5P_DEFAULT, elements + done * element_bytes) < 0) {
      damaged(fmt::format("/{} cannot be read", dataset));
    }
    comm.reporter().advance(step);
  }
}

void ContainerReader::check_sum(Comm& comm, const char* dataset, u64 own_part) const {
  const Handle data(H5Dopen2(open_->file, dataset, H5P_DEFAULT));
  if (comm.sum(own_part) != read_number<u64>(*this, data, "checksum"))
    damaged(fmt::format("/{} fails its checksum", dataset));
}

template <class T>
Array<T> ContainerReader::read(Comm& comm, const char* dataset, u64 begin, u64 end,
                               u64 overlap) const {
  check_range(comm, dataset, begin, end, overlap);
  auto values = Array<T>::uninitialized(end + overlap - begin);
  read_elements(comm, dataset, hdf5::type_of<T>(), begin, values.size(),
                reinterpret_cast<char*>(values.data()));
  check_sum(comm, dataset,
            hdf5::checksum(comm.team(), values.data(), begin, end - begin, sizeof(T)));
  return values;
}
template Array<char> ContainerReader::read(Comm&, const char*, u64, u64, u64) const;
template Array<u8> ContainerReader::read(Comm&, const char*, u64, u64, u64) const;
template Array<u32> ContainerReader::read(Comm&, const char*, u64, u64, u64) const;
template Array<u64> ContainerReader::read(Comm&, const char*, u64, u64, u64) const;
template Array<std::int64_t> ContainerReader::read(Comm&, const char*, u64, u64, u64) const;
template Array<double> ContainerReader::read(Comm&, const char*, u64, u64, u64) const;

Array<u32> ContainerReader::sample(const char* dataset, u64 begin, u64 runs, u64 stride,
                                   u64 length) const {
  Array<u32> values(runs * length);
  if (values.empty()) return values;
  const Handle data(H5Dopen2(open_->file, dataset, H5P_DEFAULT)), in_file(H5Dget_space(data));
  const hsize_t start = begin, step = stride, count = runs, block = length, size = values.size();
  if (H5Sselect_hyperslab(in_file, H5S_SELECT_SET, &start, &step, &count, &block) < 0 ||
      H5Dread(data, hdf5::type_of<u32>(), Handle(H5Screate_simple(1, &size, nullptr)), in_file,
              H5P_DEFAULT, values.data()) < 0)
    damaged(fmt::format("/{} cannot be read", dataset));
  return values;
}

Array<u64> ContainerReader::read_offsets(Comm& comm, const char* dataset, u64 begin,
                                         u64 end) const {
  const u64 last = comm.rank() + 1 == comm.size() ? 1 : 0;
  Array<u64> offsets = read<u64>(comm, dataset, begin, end + last, 1 - last);
  const auto falls_after = [&](size_t at) { return offsets[at] > offsets[at + 1]; };
  if (comm.team().sum(offsets.size() - 1, falls_after) > 0 || (begin == 0 && offsets[0] != 0)) {
    damaged(fmt::format("/{} does not ascend from 0", dataset));
  }
  return offsets;
}

Strings ContainerReader::read_padded(Comm& comm, const char* dataset, u64 begin, u64 end) const {
  const Handle data(H5Dopen2(open_->file, dataset, H5P_DEFAULT));
  const size_t width = H5Tget_size(Handle(H5Dget_type(data)));
  check_range(comm, dataset, begin, end, 0);
  const u64 step = divide_up(16 * kMiB, std::max<size_t>(width, 1));
  auto padded = Array<char>::uninitialized(std::min(step, end - begin) * width);
  Strings texts;
  u64 checksum = 0;
  for (u64 first = begin; first < end; first += step) {
    const u64 count = std::min(step, end - first);
    read_elements(comm, dataset, hdf5::string_type(width), first, count, padded.data());
    checksum += hdf5::checksum(comm.team(), padded.data(), first, count, width);
    texts.append(comm.team(), count, [&](size_t at, int) {
      return std::string_view(&padded[at * width], strnlen(&padded[at * width], width));
    });
  }
  check_sum(comm, dataset, checksum);
  return texts;
}

}  // namespace shardscan
