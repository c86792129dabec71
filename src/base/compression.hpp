#pragma once

#include <string>
#include <string_view>

#include "base/types.hpp"

namespace shardscan {

enum class Compression : u8 { none, gzip, bzip2, xz, zstd };

std::string_view name_of(Compression compression);
/// The one that a path's ending promises.
Compression compression_named_by(std::string_view path);
/// The path without that ending.
std::string_view without_compression(std::string_view path);

}  // namespace shardscan
