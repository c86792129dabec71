#pragma once

#include "read/io/byte_source.hpp"

namespace shardscan {

/// The same bytes, fetched up to about `bytes` ahead by a thread of their own, so that
/// decompressing overlaps with what the reader does. A failure is rethrown only after the bytes
/// before it have been read.
Bytes read_ahead(Bytes source, size_t bytes);

}  // namespace shardscan
