#pragma once

#include <string>
#include <string_view>

#include "base/compression.hpp"
#include "read/io/byte_source.hpp"

namespace shardscan {

/// By the first ten bytes.
Compression compression_of(std::string_view start);

/// Reads any number of streams end to end, and fails, naming `name`, on one that is damaged or
/// stops short. Of the libraries, only xz's can use more `threads` than one.
Bytes decompress(std::unique_ptr<Lookahead> source, Compression compression, std::string name,
                 int threads = 1);

}  // namespace shardscan
