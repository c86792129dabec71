#pragma once

#include <string>
#include <string_view>

#include "io/text/byte_source.hpp"

namespace shardscan {

/// "gzip", "bzip2", "xz" or "zstd" by the first ten bytes, or empty.
std::string_view compression_of(std::string_view start);

/// Reads any number of streams end to end, and fails, naming `name`, on one that is damaged or
/// stops short.
Bytes decompress(std::unique_ptr<Lookahead> source, std::string_view compression, std::string name);

}  // namespace shardscan
