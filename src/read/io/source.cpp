#include "read/io/source.hpp"

#include <sys/stat.h>

#include <charconv>

#include "base/compression.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "read/io/archive.hpp"
#include "read/io/open_text.hpp"

namespace shardscan {
namespace {

std::string percent_decoded(std::string_view text) {
  std::string plain;
  for (size_t at = 0; at < text.size(); ++at) {
    const std::string_view digits = text.substr(at + 1, 2);
    u8 byte = 0;
    const bool is_code =
        text[at] == '%' && digits.size() == 2 &&
        std::from_chars(digits.begin(), digits.end(), byte, 16).ptr == digits.end();
    plain += is_code ? static_cast<char>(byte) : text[at];
    at += is_code ? 2 : 0;
  }
  return plain;
}

}  // namespace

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

std::vector<std::pair<std::string, std::string>> Source::path_keys() const {
  const std::string whole = found == Found::in_archive ? path + '/' + inner_path : path;
  std::vector<std::string_view> steps = split(whole, "/");
  steps.pop_back();
  std::vector<std::pair<std::string, std::string>> keys;
  for (const std::string_view step : steps) {
    const size_t sign = step.find('=');
    if (sign == std::string_view::npos) continue;
    const std::string_view value = step.substr(sign + 1);
    keys.emplace_back(step.substr(0, sign),
                      value == "__HIVE_DEFAULT_PARTITION__" ? "" : percent_decoded(value));
  }
  return keys;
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
