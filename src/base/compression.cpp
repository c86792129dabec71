#include "base/compression.hpp"

#include <array>

#include "base/text.hpp"

namespace shardscan {
namespace {

constexpr std::array<std::string_view, 5> kCompressionNames{"none", "gzip", "bzip2", "xz", "zstd"};
constexpr std::array<std::string_view, 5> kEndings{"", ".gz", ".bz2", ".xz", ".zst"};

}  // namespace

std::string_view name_of(Compression compression) {
  return kCompressionNames.at(static_cast<size_t>(compression));
}

Compression compression_named_by(std::string_view path) {
  const std::string lower = to_lower(path);
  size_t index = kEndings.size() - 1;
  while (!lower.ends_with(kEndings.at(index))) --index;
  return static_cast<Compression>(index);
}

std::string_view without_compression(std::string_view path) {
  path.remove_suffix(kEndings.at(static_cast<size_t>(compression_named_by(path))).size());
  return path;
}

}  // namespace shardscan
