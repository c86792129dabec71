#include "read/io/archive.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <clocale>
#include <filesystem>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "read/io/open_text.hpp"

namespace shardscan {
namespace {

constexpr size_t kTarBlock = 512, kReadBytes = 256 * kKiB;

bool begins_zip(std::string_view start) {
  return start.starts_with("PK\3\4") || start.starts_with("PK\5\6");
}

/// The library drops a member's name that the thread's locale cannot spell.
int next_header_in_utf8(archive* reader, archive_entry** entry) {
  static const locale_t kUtf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t earlier = uselocale(kUtf8);
  const int status = archive_read_next_header(reader, entry);
  if (status == ARCHIVE_OK || status == ARCHIVE_WARN) archive_entry_pathname(*entry);
  uselocale(earlier);
  return status;
}

}  // namespace

bool begins_archive(std::string_view start) {
  return begins_zip(start) ||
         (start.size() > 262 && start.substr(257, 5) == "ustar" && start.find('\0') < 257);
}

bool is_archive(const std::string& path) {
  try {
    return begins_archive(open_bytes(open_file(path), path).text->peek(kTarBlock));
  } catch (const Error&) {
    return false;  // Whoever reads it as a plain file will say what is wrong.
  }
}

ArchiveCursor::ArchiveCursor(const std::string& path)
    : path_(path), archive_(archive_read_new(), archive_read_free) {
  if (!archive_) throw std::bad_alloc();
  OpenText opened = open_bytes(open_file(path), path);
  is_zip_ = begins_zip(opened.text->peek(kTarBlock));
  // Only a zip's directory, at its end, shows that no member is missing.
  (is_zip_ ? archive_read_support_format_zip_seekable
           : archive_read_support_format_tar)(archive_.get());
  if (opened.compression == Compression::none) {
    tar_bytes_ = std::filesystem::file_size(path);
    if (archive_read_open_filename(archive_.get(), path.c_str(), kReadBytes) != ARCHIVE_OK)
      damaged();
    return;
  }
  if (is_zip_) fail("{}: a zip archive is not read through {}", path, name_of(opened.compression));
  tar_ = std::move(opened.text);
  open_compressed_tar();
}

void ArchiveCursor::open_compressed_tar() {
  const auto read = [](archive*, void* data, const void** block) -> la_ssize_t {
    auto& self = *static_cast<ArchiveCursor*>(data);
    try {
      const std::string_view bytes = self.tar_->take(kReadBytes);
      self.tar_bytes_ += bytes.size();
      *block = bytes.data();
      return static_cast<la_ssize_t>(bytes.size());
    } catch (...) {
      self.failure_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  };
  if (archive_read_open(archive_.get(), this, nullptr, read, nullptr) != ARCHIVE_OK) damaged();
}

void ArchiveCursor::damaged() const {
  if (failure_) std::rethrow_exception(failure_);
  const char* cause = archive_error_string(archive_.get());
  if (archive_errno(archive_.get()) == ENOMEM) throw std::bad_alloc();
  if (cause != nullptr && to_lower(cause).find("unsupported") != std::string::npos) {
    fail(
        "{}: it uses a method that is not read, such as Deflate64 ({}): "
        "unpack it with unzip or 7z, and pass the files",
        path_, cause);
  }
  fail("{}: the archive is damaged or cut short ({})", path_,
       cause != nullptr ? cause : "its end is missing");
}

/// The library takes a tar that stops between two members for a whole one.
void ArchiveCursor::check_end() {
  if (is_zip_) return;
  while (tar_ && !tar_->exhausted()) tar_bytes_ += tar_->take(kReadBytes).size();
  if (static_cast<u64>(archive_read_header_position(archive_.get())) + kTarBlock > tar_bytes_)
    damaged();
}

std::optional<ArchiveCursor::Member> ArchiveCursor::next() {
  for (archive_entry* entry = nullptr;;) {
    const int status = next_header_in_utf8(archive_.get(), &entry);
    if (status == ARCHIVE_EOF) {
      check_end();
      return std::nullopt;
    }
    if (status != ARCHIVE_OK && status != ARCHIVE_WARN) damaged();
    const u64 index = next_entry_++;
    if (archive_entry_filetype(entry) != AE_IFREG) continue;
    if (archive_entry_is_encrypted(entry) != 0) fail("{}: the archive is encrypted", path_);
    const char* name = archive_entry_pathname(entry);
    Member member{name != nullptr ? name : fmt::format("member-{}", index + 1), index,
                  static_cast<u64>(archive_entry_size(entry)), std::nullopt};
    if (!is_zip_ && !tar_ && archive_entry_sparse_count(entry) == 0)
      member.offset = archive_filter_bytes(archive_.get(), 0);
    return member;
  }
}

void ArchiveCursor::go_to(u64 entry) {
  while (next_entry_ <= entry) {
    if (!next()) fail("{} changed while it was being read", path_);
  }
}

size_t ArchiveCursor::read(std::span<char> into) {
  const la_ssize_t got = archive_read_data(archive_.get(), into.data(), into.size());
  if (got < 0) damaged();
  return got;
}

}  // namespace shardscan
