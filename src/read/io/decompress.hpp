#pragma once

#include <string>
#include <string_view>

#include "base/compression.hpp"
#include "read/io/byte_source.hpp"

namespace shardscan {

/// Detects it by the magic number, for which the first ten bytes are enough.
Compression compression_of(std::string_view start);

/// Reads any number of concatenated streams, and fails, naming `name`, on one that is damaged or
/// truncated. `compression` must not be none. Only xz can use more `threads` than one.
Bytes decompress(std::unique_ptr<Lookahead> source, Compression compression, std::string name,
                 int threads = 1);

}  // namespace shardscan
