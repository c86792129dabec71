#include "read/files/source.hpp"

#include <sys/stat.h>
#include "base/compression.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "read/stream/archive.hpp"
#include "read/stream/open_text.hpp"

namespace shardscan {

Source Source::of_file(const std::string& path) {
  Source source;
  source.path = source.inner_path = path;
  struct stat file {};
  source.can_reopen = source.can_seek = path != "-" && path != "/dev/stdin" &&
                                        !path.starts_with("/dev/fd/") &&
                                        stat(path.c_str(), &file) == 0 && S_ISREG(file.st_mode);
  if (!source.can_seek) return source;
  source.bytes = file.st_size;
  for (const u64 part :
       {u64{file.st_ino}, source.bytes, u64(file.st_mtim.tv_sec), u64(file.st_mtim.tv_nsec)})
    source.stamp = mix(source.stamp + part) | 1;
  return source;
}

std::string Source::name() const {
  return found == Found::in_archive ? path + ':' + inner_path : input_name(path);
}

std::string Source::file_name() const {
  const std::string_view whole = without_compression(inner_path);
  return std::string(whole.substr(whole.rfind('/') + 1));
}

std::string Source::extension() const {
  const std::string own = file_name();
  const size_t dot = own.rfind('.');
  return dot == std::string::npos ? "" : to_lower(own.substr(dot + 1));
}

std::string Source::stem() const {
  const std::string_view whole = without_compression(inner_path);
  const size_t ending = extension().size();
  return std::string(whole.substr(0, whole.size() - (ending > 0 ? ending + 1 : 0)));
}

Bytes Opener::counted(Bytes bytes) {
  return source_of([bytes = std::move(bytes), this](std::span<char> into) {
    const size_t got = bytes->read(into);
    bytes_read_ += got;
    return got;
  });
}

Bytes Opener::open(const Source& source) {
  if (source.found != Source::Found::in_archive) return counted(open_file(source.path));
  if (source.can_seek) return open_range(source, source.offset, source.end());
  if (archive_.use_count() != 1 || !archive_->can_reach(source.path, source.entry))
    archive_ = std::make_shared<ArchiveCursor>(source.path);
  archive_->go_to(source.entry);
  return counted(
      source_of([cursor = archive_](std::span<char> into) { return cursor->read(into); }));
}

Bytes Opener::open_range(const Source& source, u64 begin, u64 end, Team team) {
  return counted(shardscan::open_range(source.path, begin, end, team));
}

std::optional<Source> find_file(const std::string& path) {
  for (const char* ending : {"", ".gz", ".bz2", ".xz", ".zst"}) {
    if (Source source = Source::of_file(path + ending); source.can_reopen) return source;
  }
  return std::nullopt;
}

std::unique_ptr<Lookahead> open_binary(Opener& opener, const Source& source) {
  if (compression_named_by(source.inner_path) == Compression::none)
    return std::make_unique<Lookahead>(opener.open(source));
  return open_bytes(opener.open(source), source.name()).text;
}

}  // namespace shardscan
